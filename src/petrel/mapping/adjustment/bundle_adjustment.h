#pragma once

#include <span>

#include "petrel/map/map.h"

namespace petrel {

struct AdjustmentOptions {
  int iterations = 4;
  /// Also refines the last camera of this flight: its only one, or the second of a pair.
  std::optional<FlightId> lens_of = {};
  /// Also refines what is known of the motion sensors and, given all its keyframes, the submap's tilt and size.
  bool calibrates = false;
};

/// Adjusts the given keyframes of one submap, in rising order, with all they see and what their motion sensors and
/// links say. Other keyframes that see the same landmarks are held still; without any, the first of those given is.
/// Then drops the observations that do not fit, and updates the landmarks' uncertainty and the submap's noise.
void adjust_bundle(Map& map, std::span<const KeyframeId> keyframes, const AdjustmentOptions& options);

}  // namespace petrel
