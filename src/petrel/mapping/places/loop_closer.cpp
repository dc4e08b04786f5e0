#include "petrel/mapping/places/loop_closer.h"

#include <algorithm>
#include <utility>

#include "petrel/base/statistics.h"
#include "petrel/mapping/adjustment/pose_graph.h"
#include "petrel/mapping/places/recognition.h"
#include "petrel/mapping/points/culling.h"

namespace petrel {
namespace {

/// So many patches, and so few missing, need no second keyframe to bear them out.
constexpr std::size_t kConvincingFound = 80;
constexpr double kConvincingShare = 0.45;
constexpr std::size_t kConfirmingFound = 25;
constexpr double kConfirmingShare = 0.3;
/// Between two submaps no bound on drift can expose a lookalike, so a match must beat those that were exposed.
constexpr double kMarginOverLookalike = 0.15;
/// What was taken for a lookalike may have been a true loop with much drift, so it cannot ask for more than this.
constexpr double kMaxLookalikeShare = 0.55;
constexpr int kRestAfterLoop = 6;
constexpr double kSameCornerPx = 1.5;

/// A correction of this share of the scene's distance raises no doubt.
constexpr double kSlack = 0.2;
/// What drift can come to: a share of the way travelled, and radians for each scene's distance of it.
constexpr double kMaxMetricDrift = 0.1;
constexpr double kMaxUnscaledDrift = 0.4;
constexpr double kMaxTurnDrift = 0.01;

Freedom freedom_of(const Map& map, KeyframeId id) {
  const KeyframeMotion& motion = map.keyframe(id).motion;
  if (motion.state || (motion.odometry_from_body && map.submap_of(id).is_upright)) return Freedom::kYawAndPosition;
  return map.rig_of(id).sees_distance() ? Freedom::kRigid : Freedom::kRigidAndScale;
}

/// Takes the keyframe, and the world around it, to where it was recognised.
Similarity correction_for(const Pose& drifted, Pose recognised, double scale, bool keeps_upright) {
  if (keeps_upright) {
    const Quat turn = recognised.rotation * drifted.rotation.conjugate();
    recognised.rotation = Quat(turn.w(), 0, 0, turn.z()).normalized() * drifted.rotation;
  }
  return Similarity{recognised.rotation, recognised.translation, scale} * Similarity::from(drifted.inverse());
}

const LandmarkPixel* nearest_to(const std::vector<LandmarkPixel>& pixels, const Vec2& pixel, double reach_px) {
  const auto apart = [&](const LandmarkPixel& each) { return (each.pixel - pixel).squaredNorm(); };
  const auto nearest = std::ranges::min_element(pixels, {}, apart);
  return nearest != pixels.end() && apart(*nearest) < reach_px * reach_px ? &*nearest : nullptr;
}

double lookalike_share_around(const Map& map, KeyframeId place) {
  double share = map.keyframe(place).lookalike_share;
  for (const Map::Neighbour& neighbour : map.neighbours(place))
    share = std::max(share, map.keyframe(neighbour.id).lookalike_share);
  return share;
}

double lookalike_share_in(const Map& map, SubmapId submap) {
  double share = 0;
  for (const KeyframeId id : map.keyframes_in(submap)) share = std::max(share, map.keyframe(id).lookalike_share);
  return std::min(share, kMaxLookalikeShare);
}

/// Whatever can be recognised from here, that keyframe has had its chance to.
bool retraces_old_keyframe(const Map& map, std::span<const KeyframeId> chain) {
  constexpr std::size_t kRecent = 10;
  if (chain.size() <= kRecent) return false;
  const std::optional<KeyframeId> twin = find_twin(map, chain.back());
  return twin && *twin < chain[chain.size() - kRecent];
}

int rank_of(const Submap& submap) {
  return (submap.is_started ? 4 : 0) + (submap.is_metric ? 2 : 0) + (submap.is_upright ? 1 : 0);
}

}  // namespace

bool LoopCloser::try_to_close(std::span<const KeyframeId> chain, const Pyramid& pyramid, bool searches) {
  const KeyframeId id = chain.back();
  if (chain.size() > 1 && rest_-- > 0) return false;
  rest_ = 0;
  std::optional<Location> location = confirm(id, pyramid);
  if (!location) {
    if (!searches || retraces_old_keyframe(map_, chain)) return false;
    location = recognise_place(map_, index_, chain, pyramid);
    if (!location) return false;
    const bool is_lost = map_.keyframe(id).submap != map_.keyframe(location->place).submap;
    if (!is_lost || location->found.size() < kConvincingFound || location->share_found() < kConvincingShare) {
      suspicion_ = {id, location->place,
                    map_.keyframe(location->place).world_from_camera.inverse() * location->world_from_camera,
                    relative_scale(id, *location)};
      return false;
    }
  }

  const Keyframe& here = map_.keyframe(id);
  const Keyframe& there = map_.keyframe(location->place);
  const Loop loop{here.flight, here.t_ns, there.flight, there.t_ns, here.submap != there.submap};
  if (loop.joins_submaps) {
    if (location->share_found() < lookalike_share_around(map_, location->place) + kMarginOverLookalike) return false;
    join_submaps(id, *location);
  } else if (!close_loop(id, *location)) {
    return false;
  }
  fuse_landmarks(id, *location);
  map_.add_loop(loop);
  rest_ = kRestAfterLoop;
  return true;
}

// The robot's own motion since the suspicion must lead to a pose at which the old landmarks are found again.
std::optional<Location> LoopCloser::confirm(KeyframeId id, const Pyramid& pyramid) {
  const std::optional<Suspicion> suspicion = std::exchange(suspicion_, std::nullopt);
  if (!suspicion || map_.keyframe(id).motion.previous != suspicion->keyframe || !map_.has_keyframe(suspicion->place))
    return std::nullopt;
  const Pose since =
      map_.keyframe(suspicion->keyframe).world_from_camera.inverse() * map_.keyframe(id).world_from_camera;
  const Pose guess =
      map_.keyframe(suspicion->place).world_from_camera * suspicion->place_from_camera * since.scaled(suspicion->scale);
  std::optional<Location> location = verify_location(map_, suspicion->place, map_.rig_of(id).camera(), pyramid, guess);
  if (!location || location->found.size() < kConfirmingFound || location->share_found() < kConfirmingShare)
    return std::nullopt;
  return location;
}

double LoopCloser::relative_scale(KeyframeId id, const Location& location) const {
  const bool is_started = map_.submap_of(id).is_started;
  std::vector<LandmarkPixel> own = pixels_of(map_, id);
  std::erase_if(own,
                [&](const LandmarkPixel& seen) { return is_started && !map_.landmark(seen.landmark).is_located(); });
  const auto inverse_distance = [&](LandmarkId landmark, const Pose& camera) {
    return map_.in_world(map_.landmark(landmark)).moved(camera.inverse()).recentred().inverse_distance;
  };
  // The same corners if there are enough; otherwise neighbours, which mostly lie on the same surface.
  std::vector<double> ratios;
  for (double reach_px = kSameCornerPx; ratios.size() < 12 && reach_px < 200; reach_px *= 3) {
    ratios.clear();
    for (const LandmarkPixel& old : location.found) {
      const LandmarkPixel* twin = nearest_to(own, old.pixel, reach_px);
      if (twin == nullptr || twin->landmark == old.landmark) continue;
      ratios.push_back(inverse_distance(twin->landmark, map_.keyframe(id).world_from_camera) /
                       inverse_distance(old.landmark, location.world_from_camera));
    }
  }
  const double scale = median(ratios);
  return scale > 0 ? scale : 1;
}

bool LoopCloser::close_loop(KeyframeId id, const Location& location) {
  const Freedom freedom = freedom_of(map_, id);
  const bool is_scaled = freedom == Freedom::kRigidAndScale;
  const Pose drifted = map_.keyframe(id).world_from_camera;
  const Similarity correction =
      correction_for(drifted, location.world_from_camera, is_scaled ? relative_scale(id, location) : 1,
                     freedom == Freedom::kYawAndPosition);
  PoseGraph graph(map_, map_.keyframe(id).submap);
  const std::optional<double> way = graph.distance_between(location.place, id);
  const double scene = map_.median_inverse_distance(location.place);
  const double shift = (location.world_from_camera.translation - drifted.translation).norm();
  const double turn = location.world_from_camera.rotation.angularDistance(drifted.rotation);
  if (way && (shift > kSlack / scene + (is_scaled ? kMaxUnscaledDrift : kMaxMetricDrift) * *way ||
              turn > std::min(0.15 + kMaxTurnDrift * *way * scene, 0.7))) {
    for (const KeyframeId each : {id, location.place}) {
      double& share = map_.keyframe(each).lookalike_share;
      share = std::max(share, location.share_found());
    }
    return false;
  }
  // A building that repeats itself does so within the reach of drift, too.
  if (shift > kSlack / scene && location.share_found() < lookalike_share_in(map_, map_.keyframe(id).submap))
    return false;
  graph.close(location.place, id, correction, freedom);
  return true;
}

// The submap that knows more of scale and gravity keeps its frame; among equals, the older does.
void LoopCloser::join_submaps(KeyframeId id, const Location& location) {
  SubmapId moved = map_.keyframe(id).submap;
  SubmapId kept = map_.keyframe(location.place).submap;
  const Submap& own = map_.submap(moved);
  const Submap& other = map_.submap(kept);
  const bool is_scale_known = own.is_metric && other.is_metric && !map_.rig_of(id).has_odometry;
  Similarity correction =
      correction_for(map_.keyframe(id).world_from_camera, location.world_from_camera,
                     is_scale_known ? 1 : relative_scale(id, location), own.is_upright && other.is_upright);
  if (rank_of(own) > rank_of(other) || (rank_of(own) == rank_of(other) && moved < kept)) {
    std::swap(moved, kept);
    correction = correction.inverse();
  }
  map_.move_submap(moved, correction);
  for (const KeyframeId each : map_.keyframes_in(moved)) map_.keyframe(each).submap = kept;
}

void LoopCloser::fuse_landmarks(KeyframeId id, const Location& location) {
  const std::vector<LandmarkPixel> own = pixels_of(map_, id);
  for (const LandmarkPixel& old : location.found) {
    if (map_.landmark(old.landmark).is_seen_by(id)) continue;
    const LandmarkPixel* twin = nearest_to(own, old.pixel, kSameCornerPx);
    if (twin == nullptr) {
      map_.observe(old.landmark, to_observation(id, old.pixel, old.covariance));
    } else if (map_.has_landmark(twin->landmark) && twin->landmark > old.landmark &&
               std::ranges::find(location.found, twin->landmark, &LandmarkPixel::landmark) == location.found.end()) {
      map_.merge_landmarks(old.landmark, twin->landmark, old.pixel - twin->pixel);
    }
  }
}

}  // namespace petrel
