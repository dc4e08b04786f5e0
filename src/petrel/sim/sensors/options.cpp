#include "petrel/sim/sensors/options.h"

#include <numbers>

#include "petrel/sim/random.h"

namespace petrel::sim {

void SensorOptions::suit_outdoors() {
  camera.baseline_m = 0.34;
  camera.shutter_s = 0.003;
  depth = {.min_range_m = 1, .max_range_m = 60, .noise_per_m = 0.0006};
}

void SensorOptions::make_thermal(std::uint64_t seed) {
  Random random(seed, Stream::kExposure);
  thermal.is_on = true;
  thermal.heating_s = random.uniform(0.008, 0.015);
  thermal.cooling_s = random.uniform(0.008, 0.015);
  resize_images(320, 256);
  camera.rate_hz = 60;
}

void SensorOptions::make_perfect() {
  thermal.exposure_change = thermal.noise = thermal.fixed_pattern = thermal.freeze_s = 0;
  camera.shutter_s = camera.noise = camera.vignetting = 0;
  camera.changes_exposure = depth.has_holes = false;
  depth.noise_per_m = imu.noise = imu.time_offset_s = odometry.underestimate = odometry.noise = height.noise_m = 0;
}

void SensorOptions::resize_images(int width, int height_px) {
  Intrinsics& in = camera.intrinsics;
  const double scale = static_cast<double>(width) / in.width;
  in.fx *= scale;
  in.fy *= scale;
  in.cx = (in.cx - (in.width - 1) / 2.0) * scale + (width - 1) / 2.0;
  in.cy = (in.cy - (in.height - 1) / 2.0) * scale + (height_px - 1) / 2.0;
  in.width = width;
  in.height = height_px;
}

Rig SensorOptions::rig() const {
  const Quat looking_forward(0.5, -0.5, 0.5, -0.5);
  const Quat rotation = rotation_exp(camera.pitch_down_deg * std::numbers::pi / 180 * Vec3::UnitY()) * looking_forward;
  const auto mounted = [&](double left_m) {
    return MountedCamera{Camera(camera.intrinsics), {rotation, Vec3(0.06, left_m, -0.02)}};
  };

  Rig rig;
  rig.cameras.push_back(mounted(camera.baseline_m / 2));
  if (has_stereo) rig.cameras.push_back(mounted(-camera.baseline_m / 2));
  if (has_imu) rig.imu = imu.model;
  rig.has_depth = has_depth;
  rig.has_odometry = has_odometry;
  rig.has_height = has_height;
  return rig;
}

}  // namespace petrel::sim
