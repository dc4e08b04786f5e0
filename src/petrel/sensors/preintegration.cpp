#include "petrel/sensors/preintegration.h"

#include <algorithm>

#include "petrel/base/time.h"

namespace petrel {
namespace {

/// What a sensor's stated noise, which is measured on a bench, leaves out.
struct NoiseInMotion {
  double inflation;  ///< for scale errors and misalignment
  double vibration;  ///< the noise density that a change from one sample to the next stands for, in sqrt(s)
  double wander;     ///< how fast a small robot's reading changes while nothing measures it, per second
};

/// A gyro's shaking is mostly true motion, which cancels. An accelerometer's also leaks into slow readings.
constexpr NoiseInMotion kGyroInMotion{1.5, 0.002, 1.5};
constexpr NoiseInMotion kAccelInMotion{3, 0.025, 6};

struct Step {
  double dt;
  Vec3 gyro;  ///< at the step's middle
  Vec3 accel;
  const ImuSample& before;
  const ImuSample& after;
  double unmeasured_s;  ///< the length of the stretch between samples that the step lies in
};

template <typename Visit>
void for_each_step(std::span<const ImuSample> samples, std::int64_t from_ns, std::int64_t to_ns, const Visit& visit) {
  constexpr std::int64_t kMaxStepNs = 25'000'000;
  auto next = std::ranges::upper_bound(samples, from_ns, {}, &ImuSample::t_ns);
  for (std::int64_t t_ns = from_ns; t_ns < to_ns;) {
    const ImuSample& after = next == samples.end() ? samples.back() : *next;
    const ImuSample& before = next == samples.begin() ? after : *(next - 1);
    const std::int64_t end_ns = std::min({to_ns, t_ns + kMaxStepNs, next == samples.end() ? to_ns : after.t_ns});
    const double gap = to_seconds(after.t_ns - before.t_ns);
    const double middle = to_seconds(t_ns - before.t_ns) + to_seconds(end_ns - t_ns) / 2;
    const double share = gap > 0 ? middle / gap : 0;
    visit(Step{to_seconds(end_ns - t_ns), before.gyro + share * (after.gyro - before.gyro),
               before.accel + share * (after.accel - before.accel), before, after,
               gap > 0 ? gap : 4 * std::abs(middle)});
    t_ns = end_ns;
    if (next != samples.end() && t_ns == next->t_ns) ++next;
  }
}

/// The variance that a second of this step's kind adds to the integral.
double noise_rate(double stated_density, const NoiseInMotion& more, const Vec3& sample_change, double unmeasured_s) {
  const double density = more.inflation * stated_density;
  const double vibration = more.vibration * sample_change.norm();
  const double guesswork = more.wander * unmeasured_s / 4;
  return density * density + vibration * vibration + guesswork * guesswork * unmeasured_s;
}

}  // namespace

ImuDelta ImuDelta::plus(const Vec9& error) const {
  return {dt, rotation * rotation_exp(error.head<3>()), velocity + error.segment<3>(3), position + error.tail<3>()};
}

Vec9 ImuDelta::minus(const ImuDelta& other) const {
  Vec9 error;
  error << rotation_log(other.rotation.conjugate() * rotation), velocity - other.velocity, position - other.position;
  return error;
}

void ImuDelta::apply(Pose& world_from_body, Vec3& world_velocity) const {
  const Vec3 fall(0, 0, -kGravity * dt);
  world_from_body.translation += (world_velocity + fall / 2) * dt + world_from_body.rotation * position;
  world_velocity += fall + world_from_body.rotation * velocity;
  world_from_body.rotation = (world_from_body.rotation * rotation).normalized();
}

Vec9 Preintegration::change_for(const ImuBias& other) const {
  return d_bias.leftCols<3>() * (other.gyro - bias.gyro) + d_bias.rightCols<3>() * (other.accel - bias.accel);
}

Preintegration preintegrate(std::span<const ImuSample> samples, std::int64_t from_ns, std::int64_t to_ns,
                            const ImuBias& bias, const ImuModel& model) {
  Preintegration result{{}, bias};
  ImuDelta& delta = result.delta;
  for_each_step(samples, from_ns, to_ns, [&](const Step& step) {
    const double dt = step.dt;
    const Vec3 turn = (step.gyro - bias.gyro) * dt;
    const Quat half_turn = rotation_exp(turn / 2);
    const Quat whole_turn = half_turn * half_turn;
    const Mat3 at_middle = (delta.rotation * half_turn).toRotationMatrix();
    const Vec3 kick = at_middle * (step.accel - bias.accel) * dt;

    // Multiplies by the step's transition matrix from the left, block by block.
    const Mat3 turn_back = whole_turn.conjugate().toRotationMatrix();
    const Mat3 d_kick = -skew(kick) * delta.rotation.toRotationMatrix();
    const auto advance = [&](auto& m) {
      const auto through_kick = d_kick.lazyProduct(m.template topRows<3>()).eval();
      m.template bottomRows<3>() += dt * (m.template middleRows<3>(3) + through_kick / 2);
      m.template middleRows<3>(3) += through_kick;
      m.template topRows<3>() = turn_back.lazyProduct(m.template topRows<3>()).eval();
    };
    advance(result.d_bias);
    result.d_bias.block<3, 3>(0, 0) -= right_jacobian(turn) * dt;
    result.d_bias.block<3, 3>(3, 3) -= at_middle * dt;
    result.d_bias.block<3, 3>(6, 3) -= at_middle * dt * dt / 2;

    Mat9& covariance = result.covariance;
    advance(covariance);
    covariance.transposeInPlace();
    advance(covariance);
    const double gyro =
        noise_rate(model.gyro_noise, kGyroInMotion, step.after.gyro - step.before.gyro, step.unmeasured_s);
    const double accel =
        noise_rate(model.accel_noise, kAccelInMotion, step.after.accel - step.before.accel, step.unmeasured_s);
    for (int i = 0; i < 3; ++i) {
      covariance(i, i) += gyro * dt;
      covariance(3 + i, 3 + i) += accel * dt;
      covariance(3 + i, 6 + i) += accel * dt * dt / 2;
      covariance(6 + i, 3 + i) += accel * dt * dt / 2;
      covariance(6 + i, 6 + i) += accel * dt * dt * dt / 3;
    }

    delta.position += (delta.velocity + kick / 2) * dt;
    delta.velocity += kick;
    delta.rotation = (delta.rotation * whole_turn).normalized();
    delta.dt += dt;
  });
  return result;
}

Quat integrate_gyro(std::span<const ImuSample> samples, std::int64_t from_ns, std::int64_t to_ns, const Vec3& bias,
                    double gain) {
  Quat rotation = Quat::Identity();
  for_each_step(samples, from_ns, to_ns,
                [&](const Step& step) { rotation *= rotation_exp((gain * step.gyro - bias) * step.dt); });
  return rotation.normalized();
}

}  // namespace petrel
