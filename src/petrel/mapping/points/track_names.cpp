#include "petrel/mapping/points/track_names.h"

#include <algorithm>

#include "petrel/mapping/points/local_map.h"

namespace petrel {

void TrackNames::add(TrackId id, LandmarkId landmark) {
  constexpr std::size_t kMaxNames = 20000;
  names_[id] = landmark;
  reported_as_[landmark] = id;
  if (names_.size() > kMaxNames) names_.erase(names_.begin());
}

TrackNames::List TrackNames::list(std::span<const LandmarkId> landmarks) const {
  List all;
  for (const LandmarkId id : landmarks) all.emplace_back(first_id_ + id, id);
  for (const auto& name : names_) {
    if (std::ranges::binary_search(landmarks, name.second)) all.emplace_back(name);
  }
  return all;
}

std::vector<LandmarkPixel> TrackNames::resolve(const Map& map, const FrameReport& report) {
  std::vector<LandmarkPixel> pixels;
  forget_report();
  for (const Sighting& sighting : report.sightings) {
    const auto name = names_.find(sighting.id);
    if (name == names_.end() && sighting.id < first_id_) continue;
    const LandmarkId id = name == names_.end() ? sighting.id - first_id_ : name->second;
    if (map.has_landmark(id) && reported_as_.emplace(id, sighting.id).second) {
      pixels.push_back({id, sighting.pixel.cast<double>(), sighting.covariance.cast<double>()});
    }
  }
  return pixels;
}

std::vector<LocalLandmark> TrackNames::local_map(const Map& map, KeyframeId keyframe, int count) const {
  std::vector<LocalLandmark> landmarks = project_local_map(map, keyframe, count, reported_as_);
  for (LocalLandmark& landmark : landmarks) {
    if (!reported_as_.contains(landmark.id)) landmark.reported_as += first_id_;
    landmark.id += first_id_;
  }
  return landmarks;
}

}  // namespace petrel
