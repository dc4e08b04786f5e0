#pragma once

#include "petrel/map/map.h"
#include "petrel/messages/messages.h"

namespace petrel {

/// A robot's newest keyframe, with the images that the map does not keep.
struct NewKeyframe {
  KeyframeId id;
  const KeyframePacket& packet;
  const Pyramid& pyramid;
  std::size_t in_segment = 1;  ///< how many keyframes the robot has since it was last lost
};

/// What the map holds beside its points, built from one robot's keyframes. The calls are in the order they come.
class Layer {
 public:
  virtual ~Layer() = default;

  /// While the keyframe has only the robot's word for its pose. What it adds takes part in the adjustment.
  virtual void measure(Map& /*map*/, const NewKeyframe& /*keyframe*/) {}
  /// Once it is adjusted. Its submap may not have started yet.
  virtual void build(Map& /*map*/, const NewKeyframe& /*keyframe*/) {}
  /// After a closed loop has brought it next to older keyframes.
  virtual void associate(Map& /*map*/, KeyframeId /*id*/) {}
  /// For each submap of the flight, after its last adjustment.
  virtual void finish(Map& /*map*/, SubmapId /*submap*/, FlightId /*flight*/) {}
};

}  // namespace petrel
