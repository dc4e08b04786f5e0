#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "petrel/geometry/camera.h"
#include "petrel/geometry/point_cloud.h"
#include "petrel/geometry/pose.h"
#include "petrel/image/patch.h"
#include "petrel/messages/object.h"
#include "petrel/sensors/samples.h"

/// All that the robot and the station know of each other.
namespace petrel {

/// Names a landmark on the link: the station's id for it or, with kFreshBit, the robot's number for its own corner.
using TrackId = std::uint32_t;
constexpr TrackId kFreshBit = 1U << 31;

/// The most landmarks in a local map, and the most sightings or new corners in a frame.
constexpr int kMaxLandmarks = 2000;

constexpr std::size_t kMaxDirectPoints = 600;

/// What a robot tracks by beside its corners, and so what the station maps for it.
enum class Method : std::uint8_t { kPatch, kDirectFast, kDirectDense, kPlanes };
constexpr Method kLastMethod = Method::kPlanes;

struct Sighting {
  TrackId id = 0;
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  Eigen::Matrix2f covariance = Eigen::Matrix2f::Identity();  ///< px^2
};

/// Up, for every frame that has a pose.
struct FrameReport {
  std::int64_t t_ns = 0;
  /// Counts up whenever the robot has lost its way and starts over. A segment's first frame is a keyframe.
  std::uint32_t segment = 0;
  Pose keyframe_from_camera;  ///< from the last keyframe before this frame
  std::vector<Sighting> sightings;
  MotionSamples samples;       ///< since the last report
  std::uint32_t keyframe = 0;  ///< the number of that last keyframe
};

struct FreshCorner {
  TrackId id = 0;
  Corner corner;
};

/// Up, in place of the report, when the robot asks for a keyframe.
struct KeyframePacket {
  std::uint32_t number = 0;
  FrameReport report;
  Frame frame;
  std::vector<FreshCorner> corners;  ///< which the robot follows from here on
  Method method = Method::kPatch;
  /// Of the pose from the last keyframe, by a twist in this camera, where odometry on depth has measured it.
  Mat6 information = Mat6::Zero();
};

/// A landmark in the image space of a keyframe.
struct LocalLandmark {
  TrackId id = 0;
  TrackId reported_as = 0;  ///< in the keyframe's packet
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  float inverse_distance = 0;
  float inverse_distance_sigma = 0;
  /// How the unit direction's tip moves with one step along each of the patch's axes.
  Eigen::Matrix<float, 3, 2> axes = Eigen::Matrix<float, 3, 2>::Zero();
  Patch patch;
};

/// A pixel of a keyframe whose distance is known. The robot has its brightness.
struct LocalPoint {
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  float inverse_distance = 0;
};

/// What the station has learnt about the robot's other sensors.
struct MotionCalibration {
  std::int64_t time_offset_ns = 0;  ///< added to a camera stamp, it gives the IMU's
  double odometry_scale = 1;        ///< true distance over the odometry's
  std::optional<double> ground_z;   ///< where in the world the height sensor reads zero
};

struct WorldKind {
  bool is_metric = false;
  bool is_upright = false;  ///< gravity is along -z
};

/// Down, in answer to a keyframe. It replaces every earlier one.
struct LocalMap {
  std::uint32_t keyframe = 0;  ///< the packet's number
  std::int64_t t_ns = 0;
  Pose world_from_keyframe;
  std::uint32_t resets = 0;  ///< counts up whenever the station moves the robot by more than a routine adjustment does
  std::optional<InertialState> inertial;  ///< at the keyframe, once the IMU has started
  MotionCalibration calibration;
  std::vector<LocalLandmark> landmarks;  ///< most valuable first
  WorldKind world = {};
  std::optional<Camera> lens = {};      ///< as refined, if the robot's was a guess; the landmarks are in its image
  std::vector<LocalPoint> points = {};  ///< for a direct method
};

/// Down, when the robot has landed: its flight after the last adjustment, in the submap that holds most of it.
struct FlightResult {
  Trajectory trajectory;  ///< empty if no map ever started
  Trajectory keyframes;   ///< of all flights in that submap
  PointCloud points;      ///< over a radio, only some
  std::uint32_t point_count = 0;
  std::uint32_t maps = 0;
  std::uint32_t loops = 0;
  std::uint32_t joins = 0;  ///< relocalisations, and maps merged
  bool is_metric = false;
  bool is_upright = false;
  double time_offset_s = 0;
  double odometry_scale = 1;
  std::vector<std::string> findings;  ///< what the user should know, a line each
  std::vector<Object> objects = {};
};

}  // namespace petrel
