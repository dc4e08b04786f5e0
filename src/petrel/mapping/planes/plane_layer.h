#pragma once

#include "petrel/mapping/layer.h"

namespace petrel {

/// Gives the keyframe its view, unless it has one.
void keep_depth_view(Map& map, KeyframeId id, const DepthImage& depth, const Pyramid& pyramid);

/// Gives one robot's depth keyframes their large planes, each a sighting of a plane landmark, and keeps their view for
/// the planar map.
class PlaneLayer final : public Layer {
 public:
  explicit PlaneLayer(const Camera& camera) : rays_(rays_of_squares(camera, kBlockSide)) {}

  /// Also links it to the keyframe before, by what the robot's odometry said.
  void measure(Map& map, const NewKeyframe& fresh) override;
  /// Names the keyframe's planes after those of earlier keyframes that they lie on.
  void associate(Map& map, KeyframeId id) override;

 private:
  Image<Vec2f> rays_;
};

}  // namespace petrel
