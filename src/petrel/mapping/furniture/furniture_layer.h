#pragma once

#include <bit>
#include <memory>

#include "petrel/mapping/furniture/furniture_finder.h"
#include "petrel/mapping/layer.h"
#include "petrel/mapping/planes/plane_layer.h"

namespace petrel {

/// Looks for furniture in all of a submap's depth: each time its keyframes have doubled, and at the end.
class FurnitureLayer final : public Layer {
 public:
  explicit FurnitureLayer(std::shared_ptr<FurnitureFinder> finder) : finder_(std::move(finder)) {}

  void build(Map& map, const NewKeyframe& fresh) override {
    if (fresh.packet.frame.depth.empty()) return;
    keep_depth_view(map, fresh.id, fresh.packet.frame.depth, fresh.pyramid);
    const Keyframe& keyframe = map.keyframe(fresh.id);
    if (map.submap(keyframe.submap).is_started && std::has_single_bit(fresh.in_segment))
      finish(map, keyframe.submap, keyframe.flight);
  }

  void finish(Map& map, SubmapId submap, FlightId flight) override { finder_->furnish(map, submap, flight); }

 private:
  std::shared_ptr<FurnitureFinder> finder_;
};

}  // namespace petrel
