#include "petrel/mapping/planes/plane_layer.h"

#include <algorithm>

#include "petrel/image/depth/keyframe_depth.h"

namespace petrel {
namespace {

/// A landmark covers this share of the image, or more.
constexpr double kMinLandmarkShare = 0.02;
constexpr std::size_t kMaxKeyframePlanes = 8;
constexpr double kMinSameCosine = 0.995;

}  // namespace

void keep_depth_view(Map& map, KeyframeId id, const DepthImage& depth, const Pyramid& pyramid) {
  Keyframe& keyframe = map.keyframe(id);
  if (!keyframe.view.depth.empty()) return;
  keyframe.view.depth = pack_keyframe_depth(depth, map.rig_of(id).camera());
  static_assert(DepthView::kGreySide == 1 << 2);
  const GreyView greys = pyramid.level(2);
  keyframe.view.greys.resize(greys.width, greys.height);
  for (int y = 0; y < greys.height; ++y) std::copy_n(greys.row(y), greys.width, keyframe.view.greys.row(y));
}

void PlaneLayer::measure(Map& map, const NewKeyframe& fresh) {
  const KeyframeId id = fresh.id;
  const KeyframePacket& packet = fresh.packet;
  Keyframe& keyframe = map.keyframe(id);
  if (keyframe.motion.previous) {
    const Pose& previous_from_camera = packet.report.keyframe_from_camera;
    const Mat6 to_camera = previous_from_camera.inverse().adjoint();
    keyframe.motion.link = PoseLink::of({{*keyframe.motion.previous, previous_from_camera}},
                                        to_camera.transpose() * packet.information * to_camera, Vec6::Zero(), true);
  }
  const DepthImage& depth = packet.frame.depth;
  if (depth.empty()) return;
  keep_depth_view(map, id, depth, fresh.pyramid);
  std::vector<PlanePatch> patches =
      segment_planes(depth, rays_, 1 + static_cast<int>(kMinLandmarkShare * static_cast<double>(rays_.size()))).patches;
  std::ranges::stable_sort(patches, std::greater(), &PlanePatch::weight);
  for (std::size_t i = 0; i < std::min(patches.size(), kMaxKeyframePlanes); ++i)
    keyframe.planes.push_back({map.new_plane(), patches[i]});
  associate(map, id);
}

void PlaneLayer::associate(Map& map, KeyframeId id) {
  Keyframe& keyframe = map.keyframe(id);
  for (PlaneSighting& own : keyframe.planes) {
    const PlanePatch patch = own.patch.moved(keyframe.world_from_camera);
    const double tolerance = 3 * depth_sigma(static_cast<float>(own.patch.centre.z()));
    // Of those that fit, the oldest landmark ties the keyframe to the most distant past.
    for (const auto& [other_id, other] : map.keyframes()) {
      if (other_id == id || other.submap != keyframe.submap || other.planes.empty()) continue;
      const PlanePatch seen_there = patch.moved(other.world_from_camera.inverse());
      for (const PlaneSighting& known : other.planes) {
        if (known.plane < own.plane && known.patch.normal.dot(seen_there.normal) > kMinSameCosine &&
            (known.patch.centre - seen_there.centre).norm() < std::max(known.patch.radius(), patch.radius()) &&
            std::min(seen_there.distance_from(known.patch), known.patch.distance_from(seen_there)) < tolerance)
          own.plane = known.plane;
      }
    }
  }
}

}  // namespace petrel
