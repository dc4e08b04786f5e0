#include "petrel/pipeline/run.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "petrel/base/time.h"
#include "petrel/link/limits.h"
#include "petrel/pipeline/pacer.h"
#include "petrel/pipeline/robot.h"

namespace petrel {
namespace {

constexpr std::size_t kSnapshots = 6;

/// The longest stretch of tracked poses that lie in one frame of reference.
class LongestStretch {
 public:
  void see(std::int64_t t_ns, const TrackResult& result) {
    if (std::exchange(resets_, result.resets) != result.resets) close();
    if (result.status == TrackStatus::kTracking || (result.status == TrackStatus::kBlind && !current_.empty()))
      current_.push_back({t_ns, result.world_from_camera});
  }

  Trajectory take() {
    close();
    return std::move(longest_);
  }

 private:
  void close() {
    if (current_.size() > longest_.size()) std::swap(current_, longest_);
    current_.clear();
  }

  std::uint32_t resets_ = 0;
  Trajectory current_;
  Trajectory longest_;
};

/// Says so, once each and up to a limit, when the camera gives no pose for a while.
class OutageWatch {
 public:
  explicit OutageWatch(const WarningSink& warn) : warn_(warn) {}

  void see(std::int64_t t_ns, TrackStatus status) {
    first_ns_ = std::min(first_ns_, t_ns);
    if (status != TrackStatus::kLost && status != TrackStatus::kBlind) return end();
    if (frames_++ == 0) from_ns_ = t_ns;
    to_ns_ = t_ns;
    was_lost_ = was_lost_ || status == TrackStatus::kLost;
  }

  void end() {
    constexpr double kMinOutageS = 0.4;
    constexpr int kMaxWarnings = 5;
    if (frames_ > 2 && to_seconds(to_ns_ - from_ns_) >= kMinOutageS && ++warnings_ <= kMaxWarnings) {
      warn_(fmt::format("{} frames from {:.1f} s to {:.1f} s were too dark, bare or blurred to track; {}{}", frames_,
                        to_seconds(from_ns_ - first_ns_), to_seconds(to_ns_ - first_ns_),
                        was_lost_ ? "the robot was lost" : "the other sensors bridged them",
                        warnings_ == kMaxWarnings ? "; further such stretches go unmentioned" : ""));
    }
    frames_ = 0;
    was_lost_ = false;
  }

 private:
  const WarningSink& warn_;
  std::int64_t first_ns_ = INT64_MAX;
  std::int64_t from_ns_ = 0;
  std::int64_t to_ns_ = 0;
  int frames_ = 0;
  int warnings_ = 0;
  bool was_lost_ = false;
};

}  // namespace

Snapshot take_snapshot(const Frame& frame, const Tracker& tracker, bool is_lost) {
  Snapshot snapshot{frame.t_ns, frame.image, {}};
  for (const TrackedLandmark& landmark : tracker.landmarks()) {
    if (landmark.misses == 0 && !is_lost) {
      snapshot.tracks.push_back({landmark.pixel, landmark.last_pixel, !landmark.is_fresh()});
    }
  }
  return snapshot;
}

RunLog run_recording(Recording& recording, StationLink& link, const RunOptions& options) {
  Robot robot(recording.rig(), options.tracking, link);
  RunLog log;
  LongestStretch stretch;
  Pacer pacer;
  Darkroom darkroom(options.darkroom);
  OutageWatch outages(options.warn);
  const Robot::StateSink log_state = [&](const BodyEstimate& body) {
    log.states.push_back({body.t_ns, body.world_from_body, body.inertial.velocity,
                          body.covariance.diagonal().head<9>().cwiseSqrt(), robot.tracker().resets()});
  };
  const std::size_t snapshot_spacing = recording.frame_count() > 0 ? recording.frame_count() / kSnapshots + 1 : 200;
  while (std::optional<Capture> capture = recording.next()) {
    const Frame& frame = capture->frame;
    const auto taken =
        options.is_realtime && !recording.is_live() ? pacer.wait_for(frame.t_ns) : std::chrono::steady_clock::now();
    if (options.before_frame) options.before_frame(frame);
    const double developing_s = steady_seconds();
    if (!darkroom.develop(*capture)) {
      robot.skip(*capture);
      log.frames.push_back({frame.t_ns, false, 0, 0});
      continue;
    }
    const double darkroom_ms = 1e3 * (steady_seconds() - developing_s);
    const auto [result, tracker_ms, link_ms] = robot.step(*capture, options.logs_states ? log_state : nullptr);
    if (options.on_frame) options.on_frame(frame, result, robot.tracker(), taken);
    outages.see(frame.t_ns, result.status);
    stretch.see(frame.t_ns, result);
    log.resets = result.resets;

    const bool is_lost = result.status == TrackStatus::kLost;
    if (!is_lost) log.live.push_back({frame.t_ns, result.world_from_camera});
    if (log.frames.size() % snapshot_spacing == snapshot_spacing / 2 && log.snapshots.size() < kSnapshots) {
      log.snapshots.push_back(take_snapshot(frame, robot.tracker(), is_lost));
    }
    log.frames.push_back(
        {frame.t_ns, !is_lost, result.inliers, darkroom_ms + tracker_ms + (options.is_realtime ? link_ms : 0)});
    if (options.keep_going && !options.keep_going(log.frames)) break;
  }
  outages.end();
  if (std::optional<FlightResult> result = link.finish()) {
    log.result = std::move(*result);
  } else {
    log.result.trajectory = stretch.take();
    log.result.findings = {
        "the station was out of reach at the end; trajectory.txt holds the longest stretch of live poses"};
  }
  for (const std::string& line : log.result.findings) options.warn(line);
  log.traffic = link.traffic();
  log.thermal = darkroom.thermal_figures();
  return log;
}

}  // namespace petrel
