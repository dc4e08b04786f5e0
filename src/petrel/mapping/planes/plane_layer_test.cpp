#include "petrel/mapping/planes/plane_layer.h"

#include <gtest/gtest.h>

#include "petrel/base/statistics.h"
#include "petrel/map/planar_map.h"
#include "petrel/mapping/adjustment/bundle_adjustment.h"
#include "petrel/testing/box_world.h"
#include "petrel/testing/cameras.h"
#include "petrel/testing/numeric.h"

namespace petrel {
namespace {

TEST(PlaneLayer, HoldsKeyframesByThreeWallsAloneAndMapsThem) {
  Map map;
  Rig rig{{{testing::sample_cameras()[0], {}}}, true, {}};
  map.add_flight({rig});
  map.add_submap({.is_started = true, .is_metric = true});
  const Pose first{rotation_exp({0, 0.8, 0}) * rotation_exp({0.6, 0, 0}), {1, -1, 1}};
  const Pose second = first * Pose{rotation_exp({0, 0.05, 0.1}), {0.1, 0, 0}};
  for (const Pose& truth : {first, second}) {
    KeyframePacket packet;
    packet.frame = {0, testing::view_of_box(rig.camera(), truth), {}, testing::depth_of_box(rig.camera(), truth)};
    Pyramid pyramid;
    pyramid.rebuild(packet.frame.image.view());
    Keyframe keyframe;
    keyframe.world_from_camera =
        map.keyframes().empty() ? truth : truth * Pose{rotation_exp({0.004, 0, 0}), {0.015, 0.01, 0}};
    PlaneLayer(rig.camera()).measure(map, {map.add_keyframe(keyframe), packet, pyramid});
  }
  ASSERT_EQ(map.keyframe(1).planes.size(), 3);
  for (const PlaneSighting& sighting : map.keyframe(1).planes) EXPECT_LT(sighting.plane, 3);
  adjust_bundle(map, std::vector<KeyframeId>{1}, {});
  EXPECT_LT(testing::apart(map.keyframe(1).world_from_camera, second), 0.003);

  const TexturedMesh planar = planar_map_of(map, 0);
  double area = 0;
  std::vector<double> grey_errors;
  for (std::size_t i = 0; i < planar.mesh.triangles.size(); ++i) {
    const auto [a, b, c] = planar.mesh.corners(i);
    const Vec3f normal = (b - a).cross(c - a);
    area += normal.norm() / 2;
    EXPECT_LT(normal.dot(a), 0);
    const Vec3f middle = (a + b + c) / 3;
    EXPECT_NEAR(middle.cwiseAbs().maxCoeff(), testing::kBoxHalfSide, 0.06);
    Vec2f texel = Vec2f::Zero();
    for (const std::uint32_t corner : planar.mesh.triangles[i])
      texel += planar.texels[corner].cwiseProduct(Vec2f(planar.texture.width(), planar.texture.height())) / 3;
    grey_errors.push_back(std::abs(planar.texture(static_cast<int>(texel.x()), static_cast<int>(texel.y())) -
                                   testing::box_pattern(middle.cast<double>())));
  }
  EXPECT_GT(area, 6);
  EXPECT_LT(median(grey_errors), 15);
}

}  // namespace
}  // namespace petrel
