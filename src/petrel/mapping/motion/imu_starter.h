#pragma once

#include <span>
#include <string>
#include <vector>

#include "petrel/map/map.h"
#include "petrel/sensors/sample_buffer.h"

namespace petrel {

/// Decides when one robot's IMU can be believed, and says what was wrong with it.
class ImuStarter {
 public:
  /// With each keyframe of a started segment. True when the IMU has just started, and the submap has moved.
  bool try_to_start(Map& map, std::span<const KeyframeId> chain, const SampleBuffer& samples);

  /// Whether the motion was varied enough to show a wrong mounting, unit or clock, and showed none.
  bool is_gyro_proven() const { return is_gyro_proven_; }
  /// A line each.
  std::vector<std::string> findings(const Flight& flight) const;

 private:
  bool has_tried_ = false;
  bool has_started_ = false;
  bool is_gyro_proven_ = false;
  bool does_gyro_disagree_ = false;
};

}  // namespace petrel
