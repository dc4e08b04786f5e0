#pragma once

#include "petrel/mapping/layer.h"

namespace petrel {

class WallLayer final : public Layer {
 public:
  /// Gives a keyframe of a started submap its view of the floor. Up comes from the submap, or else from vanishing
  /// points; the height from a height sensor, or else from the landmarks on the floor.
  void build(Map& map, const NewKeyframe& fresh) override;
  /// Names the keyframe's wall-floor features after those of earlier keyframes.
  void associate(Map& map, KeyframeId id) override;
};

}  // namespace petrel
