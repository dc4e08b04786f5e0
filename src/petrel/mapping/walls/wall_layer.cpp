#include "petrel/mapping/walls/wall_layer.h"

#include <algorithm>

#include "petrel/base/statistics.h"
#include "petrel/map/floor_plan.h"
#include "petrel/mapping/walls/vanishing_points.h"
#include "petrel/mapping/walls/wall_features.h"

namespace petrel {
namespace {

constexpr std::size_t kMinFloorLandmarks = 5;

/// 0 if nothing tells it.
double height_by_landmarks(const Map& map, const Keyframe& keyframe, const LevelImage& image,
                           std::span<const FloorColumn> outline) {
  std::vector<double> heights;
  for (const LandmarkId id : keyframe.landmarks) {
    if (!map.landmark(id).is_located()) continue;
    const Vec3 point =
        image.level_from_camera * (keyframe.world_from_camera.inverse() * map.in_world(map.landmark(id)).point());
    const Vec2 pixel = image.pixel_of(point);
    if (!(point.x() > 0 && pixel.x() >= 0 && pixel.x() < static_cast<double>(outline.size()))) continue;
    const FloorColumn& column = outline[static_cast<std::size_t>(pixel.x())];
    if (column.bottom > 0 && pixel.y() > std::max(column.edge - 2.0, 0.15 * image.focal)) heights.push_back(-point.z());
  }
  if (heights.size() >= kMinFloorLandmarks) return median(heights);
  if (!keyframe.motion.previous || map.keyframe(*keyframe.motion.previous).floor.height == 0) return 0;
  const Keyframe& previous = map.keyframe(*keyframe.motion.previous);
  const Vec3 under =
      keyframe.world_from_camera.inverse() * previous.world_from_camera * previous.floor.in_camera(Vec2::Zero());
  return -(image.level_from_camera * under).z();
}

/// In multiples of what may be expected. A foot's distance is far less certain than its bearing.
double mismatch(const Keyframe& keyframe, const WallFoot& own, const WallLandmark& known) {
  const FloorView& floor = keyframe.floor;
  const Vec2 miss =
      (floor.level_from_camera * (keyframe.world_from_camera.inverse() * known.position)).head<2>() / floor.height -
      own.at;
  const Vec2 way = own.at.normalized();
  return Vec2(way.dot(miss) / (0.1 + 0.015 * own.at.squaredNorm()), (way.x() * miss.y() - way.y() * miss.x()) / 0.07)
      .norm();
}

}  // namespace

void WallLayer::build(Map& map, const NewKeyframe& fresh) {
  if (!map.submap_of(fresh.id).is_started) return;
  Keyframe& keyframe = map.keyframe(fresh.id);
  const Rig& rig = map.rig_of(fresh.id);
  const Submap& submap = map.submap(keyframe.submap);
  const std::optional<Vec3> up = submap.is_upright ? keyframe.world_from_camera.rotation.conjugate() * Vec3::UnitZ()
                                                   : up_by_vanishing_points(rig.camera(), fresh.packet.frame.image);
  const std::optional<LevelImage> level = up ? LevelImage::of(rig.camera(), fresh.pyramid, *up) : std::nullopt;
  if (!level) return;
  const std::vector<FloorColumn> outline = find_floor_outline(*level);
  const double height = keyframe.motion.height_m && submap.is_metric
                            ? *keyframe.motion.height_m - up->dot(rig.body_from_camera().inverse().translation)
                            : height_by_landmarks(map, keyframe, *level, outline);
  if (!(height > 0)) return;
  keyframe.floor = view_floor(*level, outline);
  keyframe.floor.height = height;
  for (WallFoot& foot : keyframe.floor.feet) foot.landmark = map.new_wall();
  associate(map, fresh.id);
}

void WallLayer::associate(Map& map, KeyframeId id) {
  Keyframe& keyframe = map.keyframe(id);
  // A landmark is where its nearest sighting has it.
  std::map<WallId, std::pair<double, WallLandmark>> known;
  for (const auto& [other_id, other] : map.keyframes()) {
    const double apart = (other.world_from_camera.translation - keyframe.world_from_camera.translation).norm();
    if (other_id == id || other.submap != keyframe.submap || apart > 10 * keyframe.floor.height) continue;
    for (const WallFoot& foot : other.floor.feet) {
      const auto [entry, is_new] = known.emplace(foot.landmark, std::pair(foot.at.norm(), in_world(other, foot)));
      if (foot.at.norm() < entry->second.first) entry->second = {foot.at.norm(), in_world(other, foot)};
    }
  }
  for (WallFoot& own : keyframe.floor.feet) {
    const Vec3 along = in_world(keyframe, own).along;
    double least = 1;
    for (const auto& [wall, sighting] : known) {
      const double miss = mismatch(keyframe, own, sighting.second);
      if (miss < least && std::abs(along.dot(sighting.second.along)) > 0.8)
        std::tie(least, own.landmark) = std::pair(miss, wall);
    }
    known.erase(own.landmark);
  }
}

}  // namespace petrel
