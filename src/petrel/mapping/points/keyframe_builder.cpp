#include "petrel/mapping/points/keyframe_builder.h"

#include <algorithm>
#include <cmath>

#include "petrel/mapping/places/appearance.h"
#include "petrel/mapping/points/resection.h"
#include "petrel/mapping/points/triangulation.h"

namespace petrel {
namespace {

constexpr std::size_t kRecentImages = 3;
constexpr std::size_t kMaxNeighbours = 8;
constexpr std::size_t kMaxNearby = 6;
constexpr double kMinSpacingPx = 4;
constexpr double kCornerErrorPx = 0.2;
/// A structured-light camera's error is about constant in inverse depth; this covers its bias too. Per metre.
constexpr double kInverseDepthSigma = 0.003;

/// Across a depth edge the corner belongs to the nearer side, and the reading counts for little.
void read_depth(const DepthImage& depth, Observation& observation) {
  constexpr int kReach = 2;
  const int x = static_cast<int>(std::lround(observation.pixel.x()));
  const int y = static_cast<int>(std::lround(observation.pixel.y()));
  if (x < kReach || y < kReach || x + kReach >= depth.width() || y + kReach >= depth.height()) return;
  float nearest = 0;
  float farthest = std::numeric_limits<float>::max();
  float sum = 0;
  int count = 0;
  for (int j = -kReach; j <= kReach; ++j) {
    for (int i = -kReach; i <= kReach; ++i) {
      const float z = depth(x + i, y + j);
      if (!(z > 0.05F && z < 1e4F)) continue;
      nearest = std::max(nearest, 1 / z);
      farthest = std::min(farthest, 1 / z);
      sum += 1 / z;
      ++count;
    }
  }
  if (count < 8) return;
  const float spread = nearest - farthest;
  observation.inverse_depth = spread < 0.05F * nearest ? sum / static_cast<float>(count) : nearest;
  observation.inverse_depth_sigma = std::min(static_cast<float>(kInverseDepthSigma), 0.02F * nearest) + spread / 4;
}

}  // namespace

KeyframeBuilder::KeyframeBuilder(const Rig& rig, int grid_cells)
    : grid_(rig.camera().width(), rig.camera().height(), grid_cells),
      fine_grid_(rig.camera().width(), rig.camera().height(), 3 * grid_cells) {}

void KeyframeBuilder::begin(Map& map, KeyframeId id, const Frame& frame) {
  std::erase_if(recent_, [&](const Recent& old) {
    return !map.keyframes().contains(old.id) || map.keyframe(old.id).submap != map.keyframe(id).submap;
  });
  if (recent_.size() >= kRecentImages) recent_.pop_front();
  recent_.push_back({id, {}});
  recent_.back().pyramid.rebuild(frame.image.view());
  has_second_ = map.rig_of(id).is_stereo() && !frame.right.empty();
  if (has_second_) second_.rebuild(frame.right.view());
  map.keyframe(id).thumbnail = make_thumbnail(pyramid());
  survey(map, recent_.size() > 1 ? recent_[recent_.size() - 2].id : id);
}

void KeyframeBuilder::survey(Map& map, KeyframeId typical) {
  scene_inverse_distance_ = map.median_inverse_distance(typical);
  grid_.clear();
  fine_grid_.clear();
  for (const LandmarkPixel& seen : pixels_of(map, id())) {
    grid_.take(seen.pixel);
    fine_grid_.take(seen.pixel);
    if (map.submap_of(id()).is_started && !map.landmark(seen.landmark).is_located()) {
      triangulate_landmark(map, seen.landmark, scene_inverse_distance_);
    }
  }
}

SearchView KeyframeBuilder::view_of(const Map& map, const Recent& recent) const {
  return {map.rig_of(id()).camera(), recent.pyramid, map.keyframe(recent.id).world_from_camera.inverse(),
          std::max(map.submap_of(recent.id).noise, 1.0)};
}

// Those that share the most landmarks, and of the rest those that stand nearest and look the same way.
std::vector<KeyframeId> KeyframeBuilder::keyframes_of_place(const Map& map) const {
  std::vector<KeyframeId> chosen;
  for (const Map::Neighbour& neighbour : map.neighbours(id())) {
    if (chosen.size() < kMaxNeighbours) chosen.push_back(neighbour.id);
  }
  const Keyframe& here = map.keyframe(id());
  const Vec3 ahead = here.world_from_camera.rotation * Vec3::UnitZ();
  std::vector<std::pair<double, KeyframeId>> nearby;
  for (const auto& [other_id, other] : map.keyframes()) {
    if (other.submap != here.submap || other_id == id()) continue;
    const Pose& pose = other.world_from_camera;
    const double apart = (pose.translation - here.world_from_camera.translation).norm() * scene_inverse_distance_;
    if (apart > 0.7 || std::ranges::count(chosen, other_id) > 0) continue;
    const double turned = (pose.rotation * Vec3::UnitZ() - ahead).norm();
    if (turned < 0.8) nearby.emplace_back(apart + turned, other_id);
  }
  std::ranges::sort(nearby);
  for (std::size_t i = 0; i < std::min(nearby.size(), kMaxNearby); ++i) chosen.push_back(nearby[i].second);
  return chosen;
}

// Oldest first: they tie the keyframe to the most distant past.
void KeyframeBuilder::associate(Map& map) {
  const SearchView view = view_of(map, recent_.back());
  for (const LandmarkId landmark_id : map.landmarks_of(keyframes_of_place(map))) {
    const Landmark& landmark = map.landmark(landmark_id);
    if (landmark.facet.sigma > 0.2 * scene_inverse_distance_ || landmark.is_seen_by(id())) continue;
    const std::optional<PatchMatch> match = find_in_place(view, map.in_world(landmark), landmark.patch);
    if (!match || !fine_grid_.take(match->pixel)) continue;
    grid_.take(match->pixel);
    map.observe(landmark_id, to_observation(id(), match->pixel, match->covariance));
  }
}

std::optional<LandmarkId> KeyframeBuilder::add_corner(Map& map, const Corner& corner) {
  const Vec2 pixel = corner.pixel();
  const double step_px = 1 << corner.level;
  const Camera& camera = map.rig_of(id()).camera();
  std::optional<Facet> facet = Facet::facing(camera, pixel, step_px);
  if (!facet || fine_grid_.has_point_near(pixel, kMinSpacingPx)) return std::nullopt;
  facet->inverse_distance = facet->sigma = scene_inverse_distance_;
  grid_.take(pixel);
  fine_grid_.take(pixel);
  const Mat2 covariance = std::pow(kCornerErrorPx * step_px, 2) * Mat2::Identity();
  return map.add_landmark({id(),
                           *facet,
                           Patch::cut(pyramid(), corner),
                           describe(pyramid(), pixel, camera.focal_px()),
                           {to_observation(id(), pixel, covariance)}});
}

void KeyframeBuilder::add_own_corners(Map& map) {
  std::vector<Corner> corners;
  grid_.detect(pyramid(), corners);
  for (const Corner& corner : corners) add_corner(map, corner);
}

void KeyframeBuilder::measure_distances(Map& map, const Frame& frame) {
  const std::optional<SecondView> second = second_view(map);
  for (const LandmarkId landmark_id : map.keyframe(id()).landmarks) {
    Landmark& landmark = map.landmark(landmark_id);
    if (!frame.depth.empty()) read_depth(frame.depth, landmark.observations.back());
    if (second) match_second_camera(map, landmark_id, *second);
    if (!landmark.is_located()) triangulate_landmark(map, landmark_id, scene_inverse_distance_);
    if (landmark.host == id()) match_earlier_keyframes(map, landmark_id);
  }
}

std::optional<SecondView> KeyframeBuilder::second_view(const Map& map) const {
  if (!has_second_) return std::nullopt;
  const SearchView first = view_of(map, recent_.back());
  const Pose second_from_first = map.rig_of(id()).camera_from_first(1);
  const Camera& camera = map.rig_of(id()).cameras[1].camera;
  return SecondView{{camera, second_, second_from_first * first.camera_from_world, first.noise},
                    1 / (camera.focal_px() * second_from_first.translation.norm())};
}

void KeyframeBuilder::match_second_camera(Map& map, LandmarkId landmark_id, const SecondView& second) {
  const Landmark& landmark = map.landmark(landmark_id);
  const std::optional<PatchMatch> match =
      landmark.observations.size() > 1 && landmark.facet.sigma < 2 * second.inverse_distance_per_px
          ? find_in_place(second.view, map.in_world(landmark), landmark.patch)
          : second.find_anywhere(map.in_world(landmark), landmark.patch);
  if (match) map.observe(landmark_id, to_observation(id(), match->pixel, match->covariance, 1));
}

void KeyframeBuilder::match_earlier_keyframes(Map& map, LandmarkId landmark_id) {
  const Landmark& landmark = map.landmark(landmark_id);
  for (std::size_t i = recent_.size() - 1; i-- > 0;) {
    const SearchView view = view_of(map, recent_[i]);
    const bool is_new = landmark.observations.size() == 1 && landmark.observations.front().inverse_depth == 0;
    const std::optional<PatchMatch> match =
        is_new ? find_along_ray(view, map.in_world(landmark), landmark.patch, 5 * scene_inverse_distance_)
               : find_in_place(view, map.in_world(landmark), landmark.patch);
    if (!match) return;
    map.observe(landmark_id, to_observation(recent_[i].id, match->pixel, match->covariance));
    triangulate_landmark(map, landmark_id, scene_inverse_distance_);
  }
}

}  // namespace petrel
