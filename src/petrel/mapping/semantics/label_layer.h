#pragma once

#include <memory>

#include "petrel/mapping/layer.h"
#include "petrel/mapping/planes/plane_layer.h"
#include "petrel/mapping/semantics/label_fusion.h"
#include "petrel/mapping/semantics/segmenter.h"

namespace petrel {

/// Labels the keyframes that have depth.
class LabelLayer final : public Layer {
 public:
  explicit LabelLayer(std::shared_ptr<Segmenter> segmenter) : segmenter_(std::move(segmenter)) {}

  void build(Map& map, const NewKeyframe& fresh) override {
    const Frame& frame = fresh.packet.frame;
    if (frame.depth.empty()) return;
    keep_depth_view(map, fresh.id, frame.depth, fresh.pyramid);
    map.keyframe(fresh.id).labels = segmenter_->label(frame, map.rig_of(fresh.id).camera());
    fuse_labels(map, fresh.id);
  }

 private:
  std::shared_ptr<Segmenter> segmenter_;
};

}  // namespace petrel
