#include "petrel/scenario/scene_groups.h"

#include "petrel/base/angles.h"
#include "petrel/io/config_file.h"
#include "petrel/scenario/scene_file.h"

namespace petrel {
namespace {

/// Settings that have no field of their own in a scene. Negative where the file leaves them out.
struct Derived {
  int width = -1;
  int height = -1;
  double fov_deg = -1;
  double duration_s = -1;
  float light_level = -1;
};

std::vector<Setting> numeric_settings(sim::Scene& scene, Derived& derived) {
  sim::SensorOptions& s = scene.sensors;
  sim::TrialOptions& trial = scene.trial;
  return {
      {"flight.duration_s", &derived.duration_s, 0, sim::kMaxFlightS},
      {"flight.start_s", &scene.flight.start_s, 0, sim::kMaxFlightS},
      {"flight.hover_s", &scene.flight.hover_s, 0, sim::kMaxFlightS},
      {"flight.sway_m", &scene.flight.sway_m, 0, 0.2},
      {"flight.clearance_m", &scene.flight.clearance_m, 0.01, 50},
      {"flight.max_acceleration_mps2", &scene.route.max_acceleration_mps2, 0.1, 8},
      {"flight.max_yaw_rate_radps", &scene.route.max_yaw_rate_radps, 0.05, 10},
      {"camera.width", &derived.width, Camera::kMinSide, kMaxImageSide},
      {"camera.height", &derived.height, Camera::kMinSide, kMaxImageSide},
      {"camera.fov_deg", &derived.fov_deg, 5, 150},
      {"camera.rate_hz", &s.camera.rate_hz, 0.1, 200},
      {"camera.baseline_m", &s.camera.baseline_m, 0.01, 2},
      {"camera.pitch_down_deg", &s.camera.pitch_down_deg, -90, 90},
      {"camera.shutter_s", &s.camera.shutter_s, 0, 0.1},
      {"camera.noise", &s.camera.noise, 0, 20},
      {"camera.vignetting", &s.camera.vignetting, 0, 0.95},
      {"camera.changes_exposure", &s.camera.changes_exposure},
      {"thermal.is_on", &s.thermal.is_on},
      {"thermal.heating_s", &s.thermal.heating_s, 0.001, 0.1},
      {"thermal.cooling_s", &s.thermal.cooling_s, 0.001, 0.1},
      {"thermal.exposure_s", &s.thermal.exposure_s, 0.001, 0.1},
      {"thermal.exposure_change", &s.thermal.exposure_change, 0, 0.9},
      {"thermal.noise", &s.thermal.noise, 0, 20},
      {"thermal.fixed_pattern", &s.thermal.fixed_pattern, 0, 20},
      {"thermal.shutter_period_s", &s.thermal.shutter_period_s, 0.1, sim::kMaxFlightS},
      {"thermal.freeze_s", &s.thermal.freeze_s, 0, 10},
      {"thermal.has_gain_control", &s.thermal.has_gain_control},
      {"depth.min_range_m", &s.depth.min_range_m, 0, 100},
      {"depth.max_range_m", &s.depth.max_range_m, 0.1, 1000},
      {"depth.noise_per_m", &s.depth.noise_per_m, 0, 0.1},
      {"depth.has_holes", &s.depth.has_holes},
      {"imu.rate_hz", &s.imu.rate_hz, 10, 2000},
      {"imu.time_offset_s", &s.imu.time_offset_s, -kMaxImuOffsetS, kMaxImuOffsetS},
      {"imu.noise", &s.imu.noise, 0, 100},
      {"imu.gyro_noise", &s.imu.model.gyro_noise, 0, 1},
      {"imu.gyro_walk", &s.imu.model.gyro_walk, 0, 1},
      {"imu.accel_noise", &s.imu.model.accel_noise, 0, 1},
      {"imu.accel_walk", &s.imu.model.accel_walk, 0, 1},
      {"odometry.rate_hz", &s.odometry.rate_hz, 1, 1000},
      {"odometry.underestimate", &s.odometry.underestimate, -kMaxUnderestimate, kMaxUnderestimate},
      {"odometry.noise", &s.odometry.noise, 0, 100},
      {"height.rate_hz", &s.height.rate_hz, 1, 1000},
      {"height.noise_m", &s.height.noise_m, 0, 1},
      {"height.ground_z_m", &s.height.ground_z_m, -sim::kMaxCoordinateM, sim::kMaxCoordinateM},
      {"fly.walls", &trial.maps_walls},
      {"fly.shapes", &trial.maps_shapes},
      {"fly.boxes", &trial.has_boxes},
      {"fly.box_noise", &trial.box_noise, 0, 5},
      {"fly.object_levels", &trial.has_object_levels},
      {"fly.gust_mps", &trial.gust_mps, 0, 10},
      {"fly.link_delay_s", &trial.link_delay_s, 0, 0.4},
      {"fly.blackout_at_s", &trial.blackout.at_s, 0, sim::kMaxFlightS},
      {"fly.blackout_s", &trial.blackout.for_s, 0, sim::kMaxFlightS},
      {"fly.cover_at_s", &trial.covered_lens.at_s, 0, sim::kMaxFlightS},
      {"fly.cover_s", &trial.covered_lens.for_s, 0, sim::kMaxFlightS},
      {"fly.max_time_s", &trial.max_time_s, 0, sim::kMaxFlightS},
      {"light.level", &derived.light_level, 0.001, 100},
      {"light.sun", &scene.world.lighting.sun, 0, 100},
      {"light.ambient", &scene.world.lighting.ambient, 0, 100},
      {"cloud.spacing_m", &scene.cloud_spacing_m, 0.005, 10},
      {"cloud.range_m", &scene.cloud_range_m, 0.1, sim::kMaxCoordinateM},
  };
}

}  // namespace

void apply_scene_groups(const YamlValue& groups, const YamlValue& root, sim::Scene& scene) {
  Derived derived;
  apply_config(groups, numeric_settings(scene, derived));

  Intrinsics& in = scene.sensors.camera.intrinsics;
  const int width = derived.width > 0 ? derived.width : in.width;
  const int height = derived.height > 0 ? derived.height : std::max(Camera::kMinSide, in.height * width / in.width);
  if (width != in.width || height != in.height) scene.sensors.resize_images(width, height);
  if (derived.fov_deg > 0) {
    if (const YamlValue* value = root.find("calibration"))
      throw value->error("calibration and camera.fov_deg are both given; keep one");
    in.fx = in.fy = in.width / (2 * std::tan(derived.fov_deg * kRadiansPerDegree / 2));
  }
  if (derived.duration_s >= 0) scene.flight.duration_s = derived.duration_s;
  if (derived.light_level > 0) scene.world.scale_light(derived.light_level);
  if (const sim::DepthOptions& depth = scene.sensors.depth; depth.min_range_m >= depth.max_range_m) {
    const YamlValue* group = root.find("depth");
    throw(group != nullptr ? *group : root)
        .error("depth.min_range_m is {}, but must be under depth.max_range_m, {}", depth.min_range_m,
               depth.max_range_m);
  }
}

}  // namespace petrel
