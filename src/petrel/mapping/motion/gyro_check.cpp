#include "petrel/mapping/motion/gyro_check.h"

#include <algorithm>

#include "petrel/base/angles.h"
#include "petrel/base/error.h"
#include "petrel/base/time.h"
#include "petrel/geometry/alignment.h"
#include "petrel/sensors/preintegration.h"

namespace petrel {
namespace {

constexpr std::size_t kMinTurns = 4;
constexpr std::size_t kMaxTurns = 20;
constexpr std::size_t kTurnsToConvict = 10;
constexpr std::size_t kMinLandmarksForTurn = 25;
constexpr double kMaxBias = 0.25;  // rad/s
constexpr double kOffsetStepS = 0.01;

struct Turn {
  std::int64_t from_ns;
  std::int64_t to_ns;
  Vec3 seen;  ///< a rotation vector in the camera's frame
  std::span<const ImuSample> imu;

  double dt() const { return to_seconds(to_ns - from_ns); }
  Quat felt(double offset_s, const Vec3& bias, double gain) const {
    return integrate_gyro(imu, from_ns + to_nanoseconds(offset_s), to_ns + to_nanoseconds(offset_s), bias, gain);
  }
};

std::vector<Turn> newest_turns(const Map& map, std::span<const KeyframeId> chain) {
  std::vector<Turn> turns;
  for (const KeyframeId id : chain.last(std::min(chain.size(), kMaxTurns))) {
    const Keyframe& to = map.keyframe(id);
    if (to.motion.imu.empty()) continue;
    const Keyframe& from = map.keyframe(*to.motion.previous);
    const auto shared = std::ranges::count_if(
        to.landmarks, [&](LandmarkId seen) { return map.landmark(seen).is_seen_by(*to.motion.previous); });
    const auto hole = std::ranges::adjacent_find(
        to.motion.imu, [](const ImuSample& a, const ImuSample& b) { return to_seconds(b.t_ns - a.t_ns) > 0.1; });
    if (static_cast<std::size_t>(shared) < kMinLandmarksForTurn || hole != to.motion.imu.end()) continue;
    turns.push_back({from.t_ns, to.t_ns,
                     rotation_log(from.world_from_camera.rotation.conjugate() * to.world_from_camera.rotation),
                     to.motion.imu});
  }
  return turns;
}

/// The constant rate that best explains the angles, and the root mean square of what it leaves.
std::pair<Vec3, double> fit_rate(std::span<const Turn> turns, std::span<const Vec3> angles, double max_rate) {
  Vec3 sum = Vec3::Zero();
  double weight = 0;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    sum += turns[i].dt() * angles[i];
    weight += turns[i].dt() * turns[i].dt();
  }
  const Vec3 rate = (sum / weight).cwiseMax(-max_rate).cwiseMin(max_rate);
  double squares = 0;
  for (std::size_t i = 0; i < turns.size(); ++i) squares += (angles[i] - turns[i].dt() * rate).squaredNorm();
  return {rate, std::sqrt(squares / static_cast<double>(turns.size() - 1))};
}

GyroFit fit_at(std::span<const Turn> turns, const Quat& mount, double gain, double offset_s, const Vec3& bias) {
  std::vector<Vec3> excess;
  for (const Turn& turn : turns) {
    excess.push_back(rotation_log(rotation_exp(-(mount * turn.seen)) * turn.felt(offset_s, bias, gain)) +
                     turn.dt() * bias);
  }
  const auto [rate, misfit] = fit_rate(turns, excess, kMaxBias);
  return {offset_s, rate, misfit};
}

/// The offset stays near `known_offset_s` unless another fits clearly better.
GyroFit fit_gyro(std::span<const Turn> turns, const Quat& mount, double gain, double known_offset_s) {
  const GyroFit known =
      fit_at(turns, mount, gain, known_offset_s, fit_at(turns, mount, gain, known_offset_s, Vec3::Zero()).bias);
  GyroFit best = known;
  const auto consider = [&](double offset_s) {
    const GyroFit fit = fit_at(turns, mount, gain, std::clamp(offset_s, -kMaxTimeOffsetS, kMaxTimeOffsetS), best.bias);
    if (fit.misfit_rad < best.misfit_rad) best = fit;
  };
  for (int i = -10; i <= 10; ++i) consider(i * kOffsetStepS);
  for (const double step : {kOffsetStepS / 2, kOffsetStepS / 4, kOffsetStepS / 8}) {
    const double centre = best.time_offset_s;
    consider(centre - step);
    consider(centre + step);
  }
  return best.misfit_rad + 2e-4 < 0.7 * known.misfit_rad ? best : known;
}

Quat best_mount(std::span<const Turn> turns, double offset_s) {
  std::vector<Vec3> seen;
  std::vector<Vec3> felt;
  for (const Turn& turn : turns) {
    seen.emplace_back(turn.seen / turn.dt());
    felt.emplace_back(rotation_log(turn.felt(offset_s, Vec3::Zero(), 1)) / turn.dt());
  }
  return align_points(seen, felt, false).rotation;
}

}  // namespace

std::optional<GyroFit> check_gyro(const Map& map, std::span<const KeyframeId> chain) {
  const std::vector<Turn> turns = newest_turns(map, chain);
  if (turns.size() < kMinTurns) return std::nullopt;
  const Flight& flight = map.flight(map.keyframe(chain.back()).flight);
  const Quat& mount = flight.rig.body_from_camera().rotation;
  std::vector<Vec3> seen;
  for (const Turn& turn : turns) seen.push_back(turn.seen);
  const double variety = fit_rate(turns, seen, 100).second;
  const double tolerance = 0.003 + 0.06 * variety;

  GyroFit given = fit_gyro(turns, mount, 1, flight.time_offset_s);
  const GyroFit inverted = fit_gyro(turns, mount.conjugate(), 1, given.time_offset_s);
  const bool can_tell_inverse = mount.angularDistance(mount.conjugate()) > 0.2;
  given.agrees =
      given.misfit_rad < tolerance && !(can_tell_inverse && 2 * inverted.misfit_rad + 5e-4 < given.misfit_rad);
  given.is_proven = given.agrees && turns.size() >= kTurnsToConvict && variety > 5 * tolerance &&
                    (!can_tell_inverse || inverted.misfit_rad > 2 * tolerance);
  if (given.agrees || turns.size() < kTurnsToConvict) return given;

  const auto explains = [&](const GyroFit& fit) {
    return fit.misfit_rad < tolerance && 4 * fit.misfit_rad < std::min(given.misfit_rad, variety);
  };
  if (explains(fit_gyro(turns, mount, kRadiansPerDegree, flight.time_offset_s))) {
    throw Error(
        "the gyro turns 57 times as fast as the camera, so it counts degrees a second, but must count radians a "
        "second; multiply it by pi/180");
  }
  if (explains(inverted)) {
    throw Error(
        "the gyro agrees with the camera only if the camera-IMU transform is inverted; T_BS must take points from the "
        "camera's frame to the IMU's, so give its inverse");
  }
  const Quat better = best_mount(turns, flight.time_offset_s);
  const double apart_deg = better.angularDistance(mount) / kRadiansPerDegree;
  if (apart_deg > 10 && explains(fit_gyro(turns, better, 1, flight.time_offset_s))) {
    throw Error(
        "the gyro agrees with the camera only if the camera-IMU transform is turned by {:.0f} degrees; check T_BS and "
        "the order of the gyro's axes",
        apart_deg);
  }
  return given;
}

}  // namespace petrel
