#pragma once

#include <numbers>

#include "petrel/mapping/objects/object_mapper.h"
#include "petrel/testing/numeric.h"

/// Ellipsoids, and the boxes and texture planes that a camera would measure of them. z is up.
namespace petrel::testing {

inline Camera object_camera() { return Camera({CameraModel::kPinhole, 640, 480, 500, 500, 319.5, 239.5, {}}); }

inline ObjectClass egg_class() { return {"egg", {4, 1.8, 1.5}, 0.07, 0.07, false, true}; }

/// Drawn in a set order, which the arguments of a constructor are not: a seed is one scene for every compiler.
template <int kSize>
Eigen::Matrix<double, kSize, 1> normals(Dice& dice, double sigma) {
  Eigen::Matrix<double, kSize, 1> values;
  for (double& value : values.reverse()) value = dice.normal(sigma);
  return values;
}

/// One of that class, standing at any yaw.
inline Solid random_egg(Dice& dice, const Vec3& centre) {
  const double common = dice.normal(0.07);
  const Vec3 growth = normals<3>(dice, 0.07).array() + common;
  return {{rotation_exp({0, 0, dice.between(0, std::numbers::pi)}), centre},
          egg_class().size.array() / 2 * growth.array().exp()};
}

inline Pose looking_at(const Vec3& eye, const Vec3& target) {
  const Vec3 ahead = (target - eye).normalized();
  const Vec3 right = ahead.cross(Vec3::UnitZ()).normalized();
  Mat3 axes;
  axes << right, ahead.cross(right), ahead;
  return {Quat(axes), eye};
}

/// By the dual conic, and so without the mapper's own geometry. Empty unless the whole ellipsoid is in the image. Edges
/// are off by 2 pixels; the texture plane lies 0.1 m behind the true one, and is off by 0.1 m and 1%.
inline std::optional<Detection> measure_egg(const Solid& egg, const Pose& world_from_camera, Dice& dice) {
  const Solid seen = egg.moved(Similarity::from(world_from_camera.inverse()));
  const Mat3 axes = seen.world_from_solid.rotation.toRotationMatrix() * seen.half.asDiagonal();
  const Mat3 conic = axes * axes.transpose() - seen.centre() * seen.centre().transpose();
  if (seen.centre().z() < 0 || conic(2, 2) >= 0) return std::nullopt;
  const Vec2 middle = conic.col(2).head<2>() / conic(2, 2);
  const Vec2 reach = (middle.cwiseAbs2() - conic.diagonal().head<2>() / conic(2, 2)).cwiseSqrt();
  const auto pixel = [&](const Vec2& point) { return Vec2(500 * point + (Vec2(319.5, 239.5) + normals<2>(dice, 2))); };
  Detection detection{"egg", 1, {pixel(middle - reach), pixel(middle + reach)}};
  if (!Eigen::AlignedBox2d(Vec2::Zero(), Vec2(639, 479)).contains(detection.box)) return std::nullopt;
  const Vec3 ray = middle.homogeneous().normalized();
  const double distance = ray.dot(seen.centre()) - (axes.transpose() * ray).norm();
  detection.texture = {distance + 0.1 + dice.normal(0.1 + 0.01 * distance), 0.2 + 0.01 * distance};
  return detection;
}

inline ObjectOptions egg_options() {
  ObjectOptions options{
      .box_noise_px = 2, .box_noise_share = 0, .pose_noise_m = 0.02, .pose_noise_rad = 0.0035, .uses_occlusion = false};
  options.classes.add(egg_class());
  return options;
}

}  // namespace petrel::testing
