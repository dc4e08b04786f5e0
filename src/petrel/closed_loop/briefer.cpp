#include "petrel/closed_loop/briefer.h"

#include <Eigen/Eigenvalues>

#include "petrel/map/queries.h"
#include "petrel/shapes/catalogue.h"

namespace petrel {
namespace {

/// Older keyframes may have drifted from where the vehicle is.
constexpr std::size_t kBriefedKeyframes = 80;
constexpr double kBriefedCellM = 0.08;
constexpr std::size_t kLeastBriefedBoxes = 3;
constexpr double kLeastMarginM = 0.15;
constexpr double kMarginAcross = 0.01;
constexpr double kMarginAlong = 0.15;

Solid slab_of(const PlanePatch& patch) {
  Eigen::SelfAdjointEigenSolver<Mat3> axes;
  axes.computeDirect(patch.spread);
  const Mat3 turn = axes.eigenvectors() * axes.eigenvectors().determinant();
  return {{Quat(turn), patch.centre}, (3 * axes.eigenvalues()).cwiseMax(1e-4).cwiseSqrt(), true};
}

// All that an object's level leaves open may be the whole street. But there is time to learn more before a far one is
// reached, so its margin is held to a share of its distance: a large one along the line of sight, a small one across.
Solid within_reason(const Object& object, const Vec3& here) {
  Solid box = object.keep_out;
  const Vec3 way = object.solid.centre() - here;
  for (int i = 0; i < 3; ++i) {
    const Vec3 axis = box.world_from_solid.rotation * Vec3::Unit(i);
    const double most =
        object.solid.reach(axis) + kLeastMarginM + kMarginAcross * way.norm() + kMarginAlong * std::abs(way.dot(axis));
    const double middle = axis.dot(box.centre() - object.solid.centre());
    const double high = std::min(middle + box.half[i], most);
    const double low = std::max(middle - box.half[i], -most);
    box.half[i] = (high - low) / 2;
    box.world_from_solid.translation += ((high + low) / 2 - middle) * axis;
  }
  return box;
}

}  // namespace

void Briefer::look_for_vistas(const Map& map, KeyframeId id, const Frame& frame) {
  const Keyframe& keyframe = map.keyframe(id);
  std::optional<Pose> motion;
  if (earlier_ && map.has_keyframe(*earlier_) && map.keyframe(*earlier_).submap == keyframe.submap) {
    motion = keyframe.world_from_camera.inverse() * map.keyframe(*earlier_).world_from_camera;
    const bool has_turned = rotation_log(motion->rotation).norm() > 0.4;
    if (!has_turned && -motion->translation.z() < kVistaTravelShare * options_.vista_safety_m) return;
    if (has_turned) motion.reset();
  }
  Pyramid pyramid;
  pyramid.rebuild(frame.image.view());
  std::vector<ScaleFeature> features = find_scale_features(map.rig_of(id).camera(), pyramid);
  std::vector<Vec3> vistas =
      motion ? find_vistas(earlier_features_, features, *motion, options_.vista_safety_m) : std::vector<Vec3>();
  // What seems to lie under the floor is a reflection in it.
  std::erase_if(vistas, [&](const Vec3& vista) {
    return keyframe.floor.height > 0 &&
           (keyframe.floor.level_from_camera * vista).z() * options_.vista_safety_m < -keyframe.floor.height;
  });
  for (const Vec3& vista : vistas) all_vistas_.emplace_back(frame.t_ns, vista);
  vista_ = central_vista(vistas);
  earlier_ = id;
  earlier_features_ = std::move(features);
}

Briefing Briefer::brief(const Map& map, const Mapper& mapper, const Frame& frame) {
  const auto& [id, keyframe] = *map.keyframes().rbegin();
  const std::vector<KeyframeId> all = map.keyframes_in(keyframe.submap);
  const std::span<const KeyframeId> recent = std::span(all).last(std::min(all.size(), kBriefedKeyframes));
  const Keyframe& anchor = map.keyframe(all.front());
  Briefing briefing{{keyframe.t_ns, keyframe.world_from_camera},
                    {anchor.t_ns, anchor.world_from_camera},
                    {},
                    vote_floor_plan(map, recent, {}, kBriefedCellM),
                    {}};

  const Vec3 here = keyframe.world_from_camera.translation;
  const std::vector<Object> objects = mapper.obstacles();
  for (const Object& object : objects) {
    // What seems to be where the vehicle itself is, is not there.
    const Solid room = options_.has_object_levels ? within_reason(object, here) : object.solid;
    if (object.sightings >= kLeastBriefedBoxes && object.solid.distance_from(here) > 0)
      briefing.solids.push_back(room.distance_from(here) > 0 ? room : object.solid);
  }
  for (const Object& object : objects_of(map, keyframe.submap)) {
    if (object.model) std::ranges::copy(shapes::keep_outs_of(object), std::back_inserter(briefing.solids));
  }
  for (const KeyframeId each : recent) {
    for (const PlaneSighting& seen : map.keyframe(each).planes)
      briefing.solids.push_back(slab_of(seen.patch.moved(map.keyframe(each).world_from_camera)));
  }
  std::erase_if(briefing.solids, [&](const Solid& solid) { return !(solid.distance_from(here) < options_.reach_m); });

  if (options_.vista_safety_m > 0) look_for_vistas(map, id, frame);
  if (vista_) briefing.vista = map.keyframe(*earlier_).world_from_camera.rotation * *vista_;
  return briefing;
}

}  // namespace petrel
