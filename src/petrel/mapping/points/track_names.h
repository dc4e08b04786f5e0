#pragma once

#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "petrel/map/map.h"
#include "petrel/mapping/points/resection.h"
#include "petrel/messages/messages.h"

namespace petrel {

/// Translates between one robot's ids and the map's landmarks. A landmark goes to the robot as `first_id` plus its own
/// id; the robot's own corners, and the ids of an earlier mapper, are looked up.
class TrackNames {
 public:
  using List = std::vector<std::pair<TrackId, LandmarkId>>;

  explicit TrackNames(TrackId first_id) : first_id_(first_id) {}

  void add(TrackId id, LandmarkId landmark);
  /// All that the robot may call these landmarks, which are in rising order.
  List list(std::span<const LandmarkId> landmarks) const;

  /// The report's sightings of landmarks that are still in the map, each once.
  std::vector<LandmarkPixel> resolve(const Map& map, const FrameReport& report);
  void forget_report() { reported_as_.clear(); }
  /// Up to `count` of the keyframe's landmarks for the robot, each with the id that it was last reported by.
  std::vector<LocalLandmark> local_map(const Map& map, KeyframeId keyframe, int count) const;

 private:
  TrackId first_id_;
  std::map<TrackId, LandmarkId> names_;
  std::unordered_map<LandmarkId, TrackId> reported_as_;
};

}  // namespace petrel
