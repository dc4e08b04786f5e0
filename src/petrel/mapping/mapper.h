#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "petrel/map/map.h"
#include "petrel/mapping/effort.h"
#include "petrel/mapping/layer.h"
#include "petrel/mapping/motion/imu_starter.h"
#include "petrel/mapping/motion/motion_log.h"
#include "petrel/mapping/objects/object_layer.h"
#include "petrel/mapping/places/loop_closer.h"
#include "petrel/mapping/points/keyframe_builder.h"
#include "petrel/mapping/points/track_names.h"
#include "petrel/mapping/waiting_frames.h"
#include "petrel/messages/messages.h"

namespace petrel {

class FurnitureFinder;
class Segmenter;

struct MapperOptions {
  int grid_cells = 400;           ///< about the number of landmarks a keyframe sees
  int local_map_landmarks = 300;  ///< sent to the robot
  int window_keyframes = 7;       ///< adjusted with each new one
  int final_iterations = 15;      ///< of the closing full adjustment
  bool refines_lens = true;       ///< corrects small errors of a single camera's calibration, or a pair's second
  bool closes_loops = true;       ///< also relocalises and joins maps
  bool maps_walls = false;
  ObjectSource objects;
  std::shared_ptr<Segmenter> segmenter = {};        ///< labels the keyframes that have depth
  std::shared_ptr<FurnitureFinder> furniture = {};  ///< looks at their depth now and then, and at the end
};

/// The station's side of one robot: turns its messages into keyframes and landmarks of `map`. Its calls throw Error
/// when the motion sensors turn out to be in other units, or mounted otherwise, than the rig says.
class Mapper {
 public:
  Mapper(Map& map, PlaceIndex& places, const Rig& rig, const MapperOptions& options = {});
  /// Goes on with a flight of the map, from its bookmark if it has one. Its ids for the robot start at `first_id`.
  Mapper(Map& map, PlaceIndex& places, FlightId flight, TrackId first_id, const MapperOptions& options);

  void add_frame(const FrameReport& report);
  /// The answer is empty until the robot's submap has started. With a `backlog` of keyframes waiting behind this one,
  /// it adjusts less, to catch up.
  std::optional<LocalMap> add_keyframe(const KeyframePacket& packet, int backlog = 0);
  /// Gives the last frames their poses; unless `is_hurried`, after adjusting each of the robot's submaps as a whole.
  void finish(bool is_hurried = false);
  /// Without the session and sequence, which are the link's.
  Bookmark bookmark() const;

  FlightId flight() const { return flight_; }
  /// Every object around the robot, confirmed or not, in the world of its last local map.
  std::vector<Object> obstacles() const { return objects_.obstacles(); }
  /// Whether the motion was varied enough to show a wrong mounting, unit or clock, and showed none.
  bool is_gyro_proven() const { return imu_.is_gyro_proven(); }
  /// What the user should know about the robot's sensors, a line each.
  std::vector<std::string> findings() const;

 private:
  const Rig& rig() const { return map_.flight(flight_).rig; }
  Submap& submap() { return map_.submap_of(chain_.back()); }

  void take_up(Method method);
  void take_in(const FrameReport& report);
  bool follows_on(const FrameReport& report) const;
  void begin_segment(const FrameReport& report);
  void continue_segment(const KeyframePacket& packet);
  bool check_stereo_scale();
  void add_landmarks(const KeyframePacket& packet);
  void try_to_start(const Frame& frame);
  void start_by_odometry();
  bool is_turn(std::uint32_t every) const;
  bool try_to_close_loop(const Frame& frame);
  void add_direct_points(const KeyframePacket& packet);
  void adjust_window();
  void adjust_whole_when_due(bool has_jumped);
  void adjust_whole(SubmapId id, int iterations);
  void retire_old_keyframes();
  LocalMap answer(const KeyframePacket& packet, bool has_jumped);

  Map& map_;
  PlaceIndex& places_;
  FlightId flight_;
  MapperOptions options_;
  TrackNames names_;
  std::optional<Method> method_;
  Effort effort_;
  KeyframeBuilder builder_;
  MotionLog motion_;
  ImuStarter imu_;
  LoopCloser loops_;
  WaitingFrames frames_;
  ObjectLayer objects_;
  std::optional<DirectWindow> direct_;
  std::vector<std::unique_ptr<Layer>> layers_;

  std::optional<std::int64_t> last_t_ns_;
  std::optional<std::uint32_t> segment_;
  std::uint32_t keyframe_number_ = 0;
  std::vector<KeyframeId> chain_;  ///< this segment's keyframes, oldest first
  std::size_t retired_ = 0;        ///< how many of them have been judged for removal
  std::size_t next_whole_ = 0;     ///< how many there must be before the submap is next adjusted as a whole
  std::uint32_t resets_ = 0;
  std::optional<std::pair<KeyframeId, Pose>> last_answer_;
};

}  // namespace petrel
