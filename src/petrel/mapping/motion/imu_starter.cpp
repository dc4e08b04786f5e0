#include "petrel/mapping/motion/imu_starter.h"

#include <fmt/core.h>

#include "petrel/mapping/motion/gyro_check.h"
#include "petrel/mapping/motion/inertial_start.h"

namespace petrel {

// A start at rest cannot show a wrong mounting or clock, so the gyro stays under watch until the motion has.
bool ImuStarter::try_to_start(Map& map, std::span<const KeyframeId> chain, const SampleBuffer& samples) {
  has_tried_ = true;
  const Keyframe& newest = map.keyframe(chain.back());
  const bool is_running = newest.motion.state.has_value();
  if (!map.rig_of(chain.back()).imu || (is_running && is_gyro_proven_)) return false;
  const std::optional<GyroFit> gyro = check_gyro(map, chain);
  if (!gyro) return false;
  is_gyro_proven_ = is_gyro_proven_ || gyro->is_proven;
  does_gyro_disagree_ = !gyro->agrees && !is_gyro_proven_;
  if (!gyro->agrees) return false;
  map.flight(newest.flight).time_offset_s = gyro->time_offset_s;
  if (is_running || !start_imu(map, chain, samples, gyro->bias)) return false;
  return has_started_ = true;
}

std::vector<std::string> ImuStarter::findings(const Flight& flight) const {
  std::vector<std::string> lines;
  if (has_started_ && std::abs(flight.time_offset_s) > 0.01) {
    lines.push_back(
        fmt::format("the camera's stamps are {:.0f} ms {} by the IMU's clock; the offset was estimated and allowed for",
                    1e3 * std::abs(flight.time_offset_s), flight.time_offset_s < 0 ? "late" : "early"));
  }
  if (does_gyro_disagree_) {
    lines.push_back(
        fmt::format("the gyro does not agree with the camera{}; check T_BS, the gyro's axes, and that the two clocks "
                    "are within {:.0f} ms",
                    has_started_ ? "" : ", so the IMU was not used", 1e3 * kMaxTimeOffsetS));
  } else if (flight.rig.imu && !has_started_ && has_tried_) {
    lines.emplace_back(
        "the IMU never started: the motion showed too little of gravity and scale; speed up or slow down for a second "
        "or two");
  }
  if (flight.rig.has_height && !flight.rig.imu && !flight.rig.has_odometry) {
    lines.emplace_back("the height sensor was not used: it needs an IMU or odometry to tell which way is up");
  }
  return lines;
}

}  // namespace petrel
