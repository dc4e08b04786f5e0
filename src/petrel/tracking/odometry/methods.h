#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "petrel/sensors/rig.h"
#include "petrel/tracking/odometry/depth_odometry.h"

namespace petrel {

/// One choice of --tracker and --preset.
struct TrackingMethod {
  Method method;
  std::string_view name;
  std::string_view preset;  ///< empty for a tracker that has none; the first of a name is its default
  int corner_percent;       ///< of TrackerOptions::grid_cells
  /// Null where corners are all there is. Throws Error for a rig that lacks a sensor.
  std::unique_ptr<ImageOdometry> (*make_odometry)(const Rig&, DepthAlignment);
};

/// The default first.
std::span<const TrackingMethod> tracking_methods();
const TrackingMethod& tracking_method(Method method);

}  // namespace petrel
