#include "petrel/mapping/points/stereo_check.h"

#include <algorithm>
#include <cmath>

#include "petrel/base/statistics.h"
#include "petrel/mapping/points/triangulation.h"

namespace petrel {
namespace {

constexpr std::size_t kCheckedLandmarks = 100;
constexpr double kLeastCheckedDisparityPx = 2;
constexpr double kHealthyShare = 0.3;
constexpr std::size_t kLeastWitnesses = 12;
/// Of the logarithm of the scale.
constexpr double kWitnessSpread = 0.06;

struct Witness {
  KeyframeId host;
  double log_scale;
};

std::vector<LandmarkId> near_landmarks(const Map& map, KeyframeId id, const SecondView& second) {
  std::vector<LandmarkId> near = map.keyframe(id).landmarks;
  std::erase_if(near, [&](LandmarkId each) {
    const Landmark& landmark = map.landmark(each);
    return !landmark.is_located() ||
           landmark.facet.inverse_distance < kLeastCheckedDisparityPx * second.inverse_distance_per_px;
  });
  std::vector<LandmarkId> some;
  for (std::size_t i = 0; i < near.size(); i += 1 + near.size() / kCheckedLandmarks) some.push_back(near[i]);
  return some;
}

/// Those that agree on another scale, unless as many landmarks are where the map has them.
std::vector<Witness> find_witnesses(const Map& map, KeyframeId id, const SecondView& second) {
  std::vector<LandmarkId> missing = near_landmarks(map, id, second);
  const auto checked = static_cast<double>(missing.size());
  const std::size_t in_place = std::erase_if(missing, [&](LandmarkId each) {
    return find_in_place(second.view, map.in_world(map.landmark(each)), map.landmark(each).patch).has_value();
  });
  if (static_cast<double>(in_place) >= kHealthyShare * checked) return {};

  const Pose& world_from_first = map.keyframe(id).world_from_camera;
  std::vector<Witness> witnesses;
  std::vector<double> log_scales;
  for (const LandmarkId each : missing) {
    const Landmark& landmark = map.landmark(each);
    const Facet facet = map.in_world(landmark).moved(world_from_first.inverse()).recentred().moved(world_from_first);
    const std::optional<PatchMatch> match = second.find_anywhere(facet, landmark.patch);
    const std::optional<Vec3> seen = match ? second.view.camera.unproject(match->pixel) : std::nullopt;
    const double measured = seen ? triangulate(facet.moved(second.view.camera_from_world), *seen) : 0;
    if (measured < kLeastCheckedDisparityPx * second.inverse_distance_per_px) continue;
    witnesses.push_back({landmark.host, log_scales.emplace_back(std::log(facet.inverse_distance / measured))});
  }
  const double typical = median(log_scales);
  std::erase_if(witnesses, [&](const Witness& each) { return std::abs(each.log_scale - typical) > kWitnessSpread; });
  if (witnesses.size() < std::max({kLeastWitnesses, in_place, log_scales.size() / 2})) return {};
  return witnesses;
}

}  // namespace

bool restore_stereo_scale(Map& map, std::span<const KeyframeId> chain, const SecondView& second) {
  const std::vector<Witness> witnesses = find_witnesses(map, chain.back(), second);
  if (witnesses.empty()) return false;
  double log_scale = 0;
  for (const Witness& witness : witnesses) log_scale += witness.log_scale / static_cast<double>(witnesses.size());

  // A host's scale came from the landmarks that it shares with still older keyframes.
  KeyframeId oldest = std::ranges::min(witnesses, {}, &Witness::host).host;
  for (const Map::Neighbour& neighbour : map.neighbours(oldest)) oldest = std::min(oldest, neighbour.id);
  const std::span<const KeyframeId> slipped(std::ranges::lower_bound(chain, oldest), chain.end());
  if (slipped.empty() || map.keyframe(slipped.front()).is_held) return false;
  const double scale = std::exp(log_scale);
  const Vec3 anchor = map.keyframe(slipped.front()).world_from_camera.translation;
  for (const KeyframeId id : slipped) map.move_keyframe(id, {Quat::Identity(), (1 - scale) * anchor, scale});
  const double scene = map.median_inverse_distance(chain.back());
  for (const LandmarkId id : map.landmarks_of(slipped)) triangulate_landmark(map, id, scene);
  return true;
}

}  // namespace petrel
