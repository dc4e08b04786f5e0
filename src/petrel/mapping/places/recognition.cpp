#include "petrel/mapping/places/recognition.h"

#include <algorithm>
#include <set>

#include "petrel/image/corner_grid.h"
#include "petrel/mapping/places/appearance.h"

namespace petrel {
namespace {

/// A keyframe that shares this many landmarks, or is among the last few, is no discovery.
constexpr int kTiedShared = 15;
constexpr std::size_t kRecentKeyframes = 15;
constexpr int kQueryCells = 600;
constexpr int kMinVotes = 8;
constexpr std::size_t kMaxCandidates = 2;

constexpr std::size_t kSegmentKeyframes = 4;
constexpr double kMaxHeadingChangeRad = 0.4;
constexpr double kMinLikeness = 0.8;
constexpr double kMaxLookalikeShiftRad = 0.3;
constexpr int kMaxLookalikeDistance = 72;

constexpr std::size_t kMinFound = 20;
constexpr double kMinShareFound = 0.25;

struct Feature {
  Vec2 pixel;
  Descriptor descriptor;
};

struct Pairing {
  LandmarkId landmark;
  std::size_t feature;
  int distance;
};

class Recogniser {
 public:
  Recogniser(const Map& map, std::span<const KeyframeId> chain, const Pyramid& pyramid)
      : map_(map), chain_(chain), pyramid_(pyramid), camera_(map.rig_of(chain.back()).camera()) {
    const std::span<const KeyframeId> recent = chain.last(std::min(chain.size(), kRecentKeyframes));
    tied_.insert(recent.begin(), recent.end());
    for (const auto& [id, shared] : map.neighbours(chain.back())) {
      if (shared >= kTiedShared) tied_.insert(id);
    }
    collect_features();
  }

  std::optional<Location> by_descriptors(const PlaceIndex& index) const {
    std::vector<Pairing> pairings;
    for (std::size_t i = 0; i < features_.size(); ++i) {
      for (const auto& [id, distance] : index.search(features_[i].descriptor)) {
        const std::vector<Observation>& seen = map_.landmark(id).observations;
        if (std::ranges::none_of(seen, [&](const Observation& o) { return tied_.contains(o.keyframe); }))
          pairings.push_back({id, i, distance});
      }
    }
    std::map<KeyframeId, int> votes = count_votes(pairings);
    for (std::size_t tries = 0; tries < kMaxCandidates && !votes.empty(); ++tries) {
      const auto [place, count] = *std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
      if (count < kMinVotes) break;
      const std::vector<LandmarkId> around = landmarks_around(map_, place);
      const auto is_around = [&](const Pairing& each) { return std::ranges::binary_search(around, each.landmark); };
      std::vector<Pairing> own;
      std::ranges::copy_if(pairings, std::back_inserter(own), is_around);
      if (std::optional<Location> location = locate(place, own)) return location;
      votes.erase(place);
      for (const Map::Neighbour& neighbour : map_.neighbours(place)) votes.erase(neighbour.id);
      if (!votes.empty()) continue;
      // In a small map all are neighbours, and a repeated texture can draw the most votes to its wrong end.
      std::erase_if(pairings, is_around);
      votes = count_votes(pairings);
    }
    return std::nullopt;
  }

  // The place is seen from about the same pose, so a corner can only match what lies in about the same direction.
  std::optional<Location> by_thumbnails() const {
    const std::optional<KeyframeId> place = best_lookalike();
    if (!place) return std::nullopt;
    const Pose place_from_world = map_.keyframe(*place).world_from_camera.inverse();
    const double reach_px = kMaxLookalikeShiftRad * camera_.focal_px();
    std::vector<Pairing> pairings;
    for (const LandmarkId id : map_.keyframe(*place).landmarks) {
      const Landmark& landmark = map_.landmark(id);
      if (!landmark.is_located() || landmark.is_seen_by(chain_.back())) continue;
      const std::optional<Vec2> pixel = camera_.project(place_from_world * map_.in_world(landmark).point());
      Pairing best{id, 0, kMaxLookalikeDistance};
      for (std::size_t i = 0; pixel && i < features_.size(); ++i) {
        if ((features_[i].pixel - *pixel).squaredNorm() > reach_px * reach_px) continue;
        const int distance = hamming_distance(features_[i].descriptor, landmark.descriptor);
        if (distance < best.distance) best = {id, i, distance};
      }
      if (best.distance < kMaxLookalikeDistance) pairings.push_back(best);
    }
    return locate(*place, pairings);
  }

 private:
  // The keyframe's landmarks were mostly described from elsewhere, and an earlier visit may have chosen other corners.
  void collect_features() {
    std::vector<Corner> corners;
    CornerGrid grid(camera_.width(), camera_.height(), kQueryCells);
    grid.detect(pyramid_, corners);
    const auto add = [&](const Vec2& pixel) {
      features_.push_back({pixel, describe(pyramid_, pixel, camera_.focal_px())});
    };
    for (const Corner& corner : corners) add(corner.pixel());
    for (const LandmarkPixel& seen : pixels_of(map_, chain_.back())) {
      if (camera_.contains(seen.pixel) && !grid.has_point_near(seen.pixel, 2)) add(seen.pixel);
    }
  }

  std::map<KeyframeId, int> count_votes(const std::vector<Pairing>& pairings) const {
    std::map<KeyframeId, int> votes;
    for (const Pairing& pairing : pairings) {
      for (const Observation& seen : map_.landmark(pairing.landmark).observations)
        votes[seen.keyframe] += seen.camera == 0 ? 1 : 0;
    }
    return votes;
  }

  bool has_same_heading(const Keyframe& a, const Keyframe& b) const {
    return a.submap != b.submap ||
           a.world_from_camera.rotation.angularDistance(b.world_from_camera.rotation) < kMaxHeadingChangeRad;
  }

  /// The mean likeness of the ways that led to the two, as far back as both kept to the same heading.
  double segment_likeness(KeyframeId place) const {
    double sum = 0;
    std::size_t count = 0;
    auto there = map_.keyframes().find(place);
    const FlightId flight = there->second.flight;
    for (; count < std::min(kSegmentKeyframes, chain_.size()); ++count) {
      const Keyframe& here = map_.keyframe(chain_[chain_.size() - 1 - count]);
      if (!has_same_heading(here, there->second)) break;
      sum += likeness(here.thumbnail, there->second.thumbnail);
      do {
        if (there == map_.keyframes().begin()) return sum / static_cast<double>(count + 1);
      } while ((--there)->second.flight != flight);
    }
    return sum / static_cast<double>(count);
  }

  std::optional<KeyframeId> best_lookalike() const {
    const Keyframe& here = map_.keyframe(chain_.back());
    std::optional<KeyframeId> best;
    double best_likeness = kMinLikeness;
    for (const auto& [id, there] : map_.keyframes()) {
      if (!has_same_heading(here, there) || tied_.contains(id) || !map_.submap(there.submap).is_started) continue;
      if (likeness(here.thumbnail, there.thumbnail) < kMinLikeness) continue;
      const double score = segment_likeness(id);
      if (score <= best_likeness) continue;
      best = id;
      best_likeness = score;
    }
    return best;
  }

  std::optional<Location> locate(KeyframeId place, std::vector<Pairing>& pairings) const {
    std::ranges::stable_sort(pairings, {}, &Pairing::distance);
    std::vector<LandmarkPixel> matches;
    std::set<LandmarkId> landmarks;
    std::set<std::size_t> features;
    for (const Pairing& pairing : pairings) {
      if (!landmarks.insert(pairing.landmark).second || !features.insert(pairing.feature).second) continue;
      matches.push_back({pairing.landmark, features_[pairing.feature].pixel, Mat2::Identity()});
    }
    const std::optional<Pose> guess = pose_by_consensus(map_, camera_, matches);
    if (!guess) return std::nullopt;
    std::optional<Location> location = verify_location(map_, place, camera_, pyramid_, *guess);
    if (!location || location->found.size() < kMinFound || location->share_found() < kMinShareFound)
      return std::nullopt;
    return location;
  }

  const Map& map_;
  std::span<const KeyframeId> chain_;
  const Pyramid& pyramid_;
  const Camera& camera_;
  std::set<KeyframeId> tied_;
  std::vector<Feature> features_;
};

}  // namespace

std::optional<Location> recognise_place(const Map& map, const PlaceIndex& index, std::span<const KeyframeId> chain,
                                        const Pyramid& pyramid) {
  if (map.keyframes().size() <= std::min(chain.size(), kRecentKeyframes)) return std::nullopt;
  const Recogniser recogniser(map, chain, pyramid);
  std::optional<Location> location = recogniser.by_descriptors(index);
  return location ? location : recogniser.by_thumbnails();
}

}  // namespace petrel
