#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "petrel/image/corner_grid.h"
#include "petrel/messages/messages.h"
#include "petrel/sensors/rig.h"
#include "petrel/tracking/frame_matcher.h"
#include "petrel/tracking/landmark_set.h"
#include "petrel/tracking/motion_model.h"
#include "petrel/tracking/odometry/depth_odometry.h"

namespace petrel {

struct TrackerOptions {
  int grid_cells = 320;             ///< about the number of landmarks followed
  double min_correlation = 0.8;     ///< of a patch with the image
  int min_inliers = 12;             ///< for a frame to count as tracked
  double keyframe_parallax = 0.06;  ///< travel since the last keyframe, over the scene's distance
  double keyframe_survival = 0.7;   ///< the share of the last keyframe's landmarks still found
  double max_coast_s = 0.3;         ///< how long to look for lost landmarks before starting over
  Method method = Method::kPatch;
  DepthAlignment depth_alignment = DepthAlignment::kHybrid;  ///< of Method::kPlanes
};

enum class TrackStatus {
  kStarting,  ///< following its own corners; the station has not yet answered with a map
  kTracking,
  kBlind,  ///< the image gives too little; the pose comes from the IMU or the odometry
  kLost,
};

/// The messages stay valid until the tracker's next call. At most one of them is set.
struct TrackResult {
  TrackStatus status = TrackStatus::kLost;
  Pose world_from_camera;  ///< the last known when lost
  int inliers = 0;
  std::uint32_t resets = 0;  ///< counts up whenever the pose jumps: a new map, a loop closed, scale or gravity found
  const FrameReport* report = nullptr;
  const KeyframePacket* keyframe = nullptr;
  WorldKind world = {};
  Vec6 twist = Vec6::Zero();  ///< the camera's velocity and rate of turn in its own frame, since the last frame
  Pose new_from_old = {};     ///< how the station's answers since the last frame have moved that frame's pose
};

/// The on-board tracker. It always follows corners, which start maps, bridge outages and close loops; with another
/// method it first aligns the whole image, and can go on by that alone. Its time and memory do not depend on the size
/// of the map, and after the first two frames it allocates nothing.
class Tracker {
 public:
  /// Throws Error for a method that needs a sensor the rig lacks.
  explicit Tracker(const Rig& rig, const TrackerOptions& options = {});

  /// At any time between frames; best before the frame they lead up to.
  void add(const MotionSamples& samples);
  /// Throws Error for an image of another size than the rig's, or a stamp that does not rise.
  TrackResult track(const Frame& frame);
  /// At any time between frames. A map for a keyframe too long ago, or older than one taken before, is ignored.
  void receive(const LocalMap& map);
  /// Spaces keyframes `factor` times as far apart, from 1 to 3, to spare the link.
  void set_thrift(double factor) { thrift_ = std::clamp(factor, 1.0, 3.0); }

  /// Pose, velocity and covariance at any stamp of the IMU's clock since the last frame. Empty until the
  /// station has started the IMU.
  std::optional<BodyEstimate> body_at(std::int64_t t_ns) const { return motion_.body_at(t_ns); }
  /// The same at the last frame.
  std::optional<BodyEstimate> body() const { return motion_.body(); }
  /// As in TrackResult.
  std::uint32_t resets() const { return station_resets_ + std::max(packet_.report.segment, 1U) - 1; }
  std::span<const TrackedLandmark> landmarks() const { return landmarks_.all(); }

 private:
  struct SentKeyframe {
    std::uint32_t number = 0;
    std::int64_t t_ns = 0;
    Pose camera_from_keyframe;
  };
  static constexpr std::size_t kRemembered = 64;

  void check(const Frame& frame) const;
  int inliers_needed(std::int64_t t_ns, bool is_measured) const;
  /// From the last frame, with the images' own information.
  std::optional<MotionPrior> align_whole(const Frame& frame, const MotionPrior& prior);
  TrackResult accept(const Frame& frame, const MotionFit& fit, TrackStatus status);
  TrackResult go_blind(const Frame& frame, const MotionFit& fit, const Pose& predicted);
  TrackResult coast(const Frame& frame);
  TrackResult result_of(TrackStatus status, int inliers, bool is_keyframe);

  int count_corners();
  bool wants_keyframe(std::int64_t t_ns, int inliers);
  void write_report(std::int64_t t_ns, const Pose& next_from_last, std::span<const PointMatch> matches);
  void make_keyframe(const Frame& frame);
  SentKeyframe& last_keyframe() { return sent_[packet_.number % kRemembered]; }

  Camera camera_;
  TrackerOptions options_;
  Pyramid last_pyramid_;
  Pyramid pyramid_;
  CornerGrid grid_;
  LandmarkSet landmarks_;
  FrameMatcher matcher_;
  MotionFitter fitter_;
  MotionModel motion_;
  std::unique_ptr<ImageOdometry> odometry_;
  SampleBuffer unsent_samples_;
  std::vector<Corner> corners_;
  KeyframePacket packet_;

  std::array<SentKeyframe, kRemembered> sent_;
  std::uint32_t oldest_wanted_map_ = 1;
  std::uint32_t segment_first_keyframe_ = 0;
  std::uint32_t station_resets_ = 0;
  TrackId next_id_ = 0;
  double thrift_ = 1;
  int keyframe_landmarks_ = 0;
  bool is_keyframe_new_ = false;
  WorldKind world_;
  Pose new_from_old_;
  bool has_map_ = false;
  bool is_lost_ = false;
  std::optional<std::int64_t> seen_t_ns_;
  int lost_frames_ = 0;
};

}  // namespace petrel
