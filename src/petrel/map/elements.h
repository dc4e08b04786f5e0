#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "petrel/geometry/coloured_mesh.h"
#include "petrel/geometry/point_cloud.h"
#include "petrel/geometry/ray.h"
#include "petrel/image/patch.h"
#include "petrel/map/floor_view.h"
#include "petrel/map/objects.h"
#include "petrel/map/planar_segments.h"
#include "petrel/map/pose_link.h"
#include "petrel/map/semantics.h"
#include "petrel/sensors/rig.h"
#include "petrel/sensors/samples.h"

namespace petrel {

using KeyframeId = std::uint32_t;
using LandmarkId = std::uint32_t;
using SubmapId = std::uint32_t;
using FlightId = std::uint32_t;
using PlaneId = std::uint32_t;

/// The most by which a camera's clock may differ from the IMU's.
constexpr double kMaxTimeOffsetS = 0.1;

/// How far the map has got with a robot on the network, so that a restarted station can go on from there.
struct Bookmark {
  std::uint64_t session = 0;
  std::uint64_t sequence = 0;  ///< of the last message in the map
  std::uint32_t segment = 0;
  std::uint32_t keyframe_number = 0;  ///< the robot's, for `keyframe`
  std::uint32_t resets = 0;
  std::optional<KeyframeId> keyframe = {};                       ///< its newest; none once it has landed
  std::vector<std::pair<std::uint32_t, LandmarkId>> names = {};  ///< the robot's, for the landmarks around it
};

/// One run of one robot, with what was learnt about its sensors.
struct Flight {
  Rig rig;
  double time_offset_s = 0;   ///< added to a camera stamp, it gives the IMU's stamp of the same instant
  double odometry_scale = 1;  ///< true distance over the odometry's
  std::string name = {};      ///< of a robot on the network
  std::optional<Bookmark> bookmark = {};
};

/// Keyframes and landmarks that share one world frame.
struct Submap {
  bool is_started = false;  ///< one camera needs parallax first
  bool is_metric = false;
  bool is_upright = false;              ///< gravity is along -z
  double noise = 1;                     ///< the observations' errors, as a multiple of those they state
  std::optional<double> ground_z = {};  ///< where height sensors read zero; not saved
};

struct Observation {
  KeyframeId keyframe = 0;
  std::uint8_t camera = 0;  ///< index in the keyframe's rig
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  Eigen::Matrix2f whiten = Eigen::Matrix2f::Identity();  ///< scales a pixel error to unit covariance; lower triangular
  float inverse_depth = 0;                               ///< from a depth image; 0 without
  float inverse_depth_sigma = 0;
};

/// 256 comparisons of brightness around a corner, to recognise it without knowing the pose.
using Descriptor = std::array<std::uint64_t, 4>;

struct Landmark {
  KeyframeId host = 0;  ///< one of the keyframes that observe it
  Facet facet;          ///< in the host's first camera, on a ray from its centre; it moves with the host
  Patch patch;
  Descriptor descriptor{};
  std::vector<Observation> observations;  ///< a keyframe's second camera only ever follows its first

  int keyframe_count() const;
  bool is_seen_by(KeyframeId keyframe) const;
  /// Whether its distance is known well enough to call it a point.
  bool is_located() const { return facet.sigma < 0.1 * facet.inverse_distance; }
};

/// The whole view, small and blurred.
struct Thumbnail {
  static constexpr int kWidth = 32;
  static constexpr int kHeight = 24;
  std::array<std::uint8_t, std::size_t{kWidth} * kHeight> pixels{};
};

/// A frame that is no keyframe. It may be of another flight than the keyframe it hangs on.
struct AttachedFrame {
  std::int64_t t_ns = 0;
  FlightId flight = 0;
  Pose keyframe_from_camera;
};

/// What all but its landmarks say of a keyframe. It serves the flight in progress, and is not saved.
struct KeyframeMotion {
  std::optional<KeyframeId> previous;  ///< the one the robot came from without losing its way
  std::vector<ImuSample> imu;          ///< from a little before the previous keyframe to a little after this one
  std::optional<InertialState> state;
  std::optional<Pose> odometry_from_body;
  std::optional<double> height_m;
  std::optional<PoseLink> link;
};

struct PlaneSighting {
  PlaneId plane = 0;  ///< the landmark
  PlanePatch patch;   ///< in the keyframe's camera
};

/// What a depth keyframe saw, for the planar map.
struct DepthView {
  static constexpr int kGreySide = 4;
  std::string depth;  ///< from pack_keyframe_depth
  GreyImage greys;    ///< one for each square of kGreySide pixels
};

struct Keyframe {
  std::int64_t t_ns = 0;
  FlightId flight = 0;
  SubmapId submap = 0;
  Pose world_from_camera;
  Thumbnail thumbnail;
  std::vector<LandmarkId> landmarks;
  std::vector<AttachedFrame> frames;
  PointCloud cloud;  ///< of a direct method, in its camera
  std::vector<PlaneSighting> planes;
  DepthView view;
  LabelView labels;  ///< only with a view
  FloorView floor;
  std::shared_ptr<const ColouredMesh> mesh;  ///< of the place, in its camera; it never changes
  KeyframeMotion motion;
  /// The largest share of the landmarks around it that were ever found in what was surely another place.
  double lookalike_share = 0;
  bool is_held = false;  ///< read from a file: adjustments leave it where it is
};

struct HostedObject {
  FlightId flight = 0;
  KeyframeId host = 0;
  Object in_host;
  bool is_held = false;  ///< read from a file, without the boxes that it was made from
};

/// A place recognised: a loop closed, or two submaps joined.
struct Loop {
  FlightId flight = 0;
  std::int64_t t_ns = 0;
  FlightId earlier_flight = 0;
  std::int64_t earlier_t_ns = 0;
  bool joins_submaps = false;
};

}  // namespace petrel
