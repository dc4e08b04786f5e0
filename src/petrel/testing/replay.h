#pragma once

#include <algorithm>

#include "petrel/eval/trajectory_error.h"
#include "petrel/pipeline/local_link.h"
#include "petrel/pipeline/run.h"

namespace petrel::testing {

struct Variant {
  const char* name;
  double skipped = 0;  ///< the share of its frames, from the start
  std::size_t step = 1;
  bool is_backwards = false;
};

/// A recording of cameras and an IMU, played otherwise than it was taken.
class Replay final : public Recording {
 public:
  Replay(const Rig& rig, const std::vector<Capture>& all, const Variant& variant)
      : rig_(rig),
        all_(all),
        variant_(variant),
        first_(static_cast<std::size_t>(variant.skipped * static_cast<double>(all.size()))) {
    for (const Capture& capture : all) imu_.insert(imu_.end(), capture.samples.imu.begin(), capture.samples.imu.end());
    if (!variant.is_backwards) return;
    // Backwards, a body turns the other way but feels the same forces.
    std::ranges::reverse(imu_);
    for (ImuSample& sample : imu_) sample = {stamp(sample.t_ns), -sample.gyro, sample.accel};
  }

  const Rig& rig() const override { return rig_; }
  std::size_t frame_count() const override { return (all_.size() - first_ - 1) / variant_.step + 1; }

  std::optional<Capture> next() override {
    if (done_ == frame_count()) return std::nullopt;
    const std::size_t at = first_ + variant_.step * done_++;
    Capture capture = all_[variant_.is_backwards ? all_.size() - 1 - at : at];
    capture.frame.t_ns = stamp(capture.frame.t_ns);
    capture.samples = {};
    for (; sent_ < imu_.size() && (sent_ == 0 || imu_[sent_ - 1].t_ns < capture.frame.t_ns); ++sent_) {
      if (capture.frame.t_ns - imu_[sent_].t_ns < kLeadNs) capture.samples.imu.push_back(imu_[sent_]);
    }
    return capture;
  }

  struct Score {
    FlightResult result;
    double coverage;
    double ate_m;  ///< NaN without truth
  };
  Score run(const Trajectory& truth, const RunOptions& options) {
    Station station;
    FlightResult result = run_recording(*this, *link_in_lock_step(station, rig_), options).result;
    for (StampedPose& pose : result.trajectory) pose.t_ns = stamp(pose.t_ns);
    std::ranges::sort(result.trajectory, {}, &StampedPose::t_ns);
    const std::optional<TrajectoryError> error = measure_trajectory_error(
        pair_by_stamp(truth, result.trajectory), {.with_scale = !rig_.sees_distance() && !rig_.imu});
    const double coverage = static_cast<double>(result.trajectory.size()) / static_cast<double>(frame_count());
    return {std::move(result), coverage, error ? error->ate_m.rmse : NAN};
  }

 private:
  static constexpr std::int64_t kLeadNs = 1'000'000'000;

  /// Its own inverse.
  std::int64_t stamp(std::int64_t t_ns) const {
    return variant_.is_backwards ? all_.back().frame.t_ns - t_ns + all_.front().frame.t_ns : t_ns;
  }

  const Rig& rig_;
  const std::vector<Capture>& all_;
  Variant variant_;
  std::size_t first_;
  std::size_t done_ = 0;
  std::vector<ImuSample> imu_;
  std::size_t sent_ = 0;
};

}  // namespace petrel::testing
