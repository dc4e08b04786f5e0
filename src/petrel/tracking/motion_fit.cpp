#include "petrel/tracking/motion_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <random>

#include "petrel/base/statistics.h"

namespace petrel {
namespace {

constexpr int kReweightings = 3;
/// In radians. Within such a step the equations are linear to a hundredth of a pixel, and need not be made again.
constexpr double kLinearStep = 0.003;
constexpr float kInlierSigmas = 3.5F;
/// The median length of a two-dimensional error of unit covariance.
constexpr double kMedianError = 1.177;
constexpr float kUnseenError = 1e4F;

using Normal = Eigen::Matrix<float, 8, 6>;

Vec6 solve(const Normal& normal, const Mat6& prior_information, const Vec6& prior_pull) {
  Mat6 information = normal.topRows<6>().cast<double>() + prior_information;
  information.diagonal() = information.diagonal().array() * (1 + 1e-6) + 1e-9;
  const Vec6 step = information.llt().solve(normal.row(6).transpose().cast<double>() + prior_pull);
  return step.allFinite() ? step : Vec6::Zero();
}

template <typename Equations>
void accumulate(Normal& normal, const Equations& e, float weight) {
  const Eigen::Matrix<float, 8, 1> x = weight * e.x;
  const Eigen::Matrix<float, 8, 1> y = weight * e.y;
#pragma GCC unroll 6
  for (int i = 0; i < 6; ++i) normal.col(i) += x * e.x[i] + y * e.y[i];
}

}  // namespace

Mat2 whitening(const Mat2& covariance) {
  const double a = 1 / std::sqrt(covariance(0, 0));
  const double slope = covariance(0, 1) * a * a;
  const double b = 1 / std::sqrt(std::max(covariance(1, 1) - slope * covariance(0, 1), 1e-6));
  Mat2 result;
  result << a, 0, -slope * b, b;
  return result;
}

MotionFitter::MotionFitter(std::size_t capacity) {
  equations_.reserve(capacity);
  errors_.reserve(capacity);
  sorted_.reserve(capacity);
}

MotionFit MotionFitter::fit(const Camera& camera, std::span<PointMatch> matches, const Pose& start,
                            const MotionPrior& prior, const FitOptions& options) {
  MotionFit fit{start};
  Normal normal = Normal::Zero();
  double nearest = 0;
  for (const PointMatch& match : matches) nearest = std::max(nearest, match.point.inverse_distance);
  for (int round = 0; round < options.linearisations; ++round) {
    linearise(camera, matches, fit.camera_from_reference);
    const Vec6 pull = prior.information * (prior.camera_from_reference * fit.camera_from_reference.inverse()).log();
    const bool samples = options.hypotheses > 0 && matches.size() >= 4;
    Vec6 step = samples && round == 0 ? best_hypothesis(options.hypotheses, prior.information, pull) : Vec6::Zero();
    for (int i = 0; i < kReweightings; ++i) {
      // The kernel starts as wide as the errors are, and narrows with them.
      const double found = measure(step);
      const double noise = samples ? std::min(found, options.max_noise) : found;
      const auto to_kernel = static_cast<float>(1 / (9 * noise * noise));
      const auto scale = static_cast<float>(1 / std::pow(std::min(noise, options.max_noise), 2));
      normal.setZero();
      for (std::size_t k = 0; k < equations_.size(); ++k) {
        const float damping = 1 + errors_[k] * to_kernel;
        accumulate(normal, equations_[k], scale / (damping * damping));
      }
      step = solve(normal, prior.information, pull);
    }
    fit.camera_from_reference = Pose::exp(step) * fit.camera_from_reference;
    if (round + 1 < options.linearisations && step.tail<3>().norm() + nearest * step.head<3>().norm() > kLinearStep)
      continue;
    fit.noise = std::min(measure(step), options.max_noise);
    break;
  }

  fit.information = normal.topRows<6>().cast<double>();
  for (std::size_t k = 0; k < matches.size(); ++k) {
    matches[k].is_inlier = errors_[k] < kInlierSigmas * kInlierSigmas * fit.noise * fit.noise;
    fit.inliers += matches[k].is_inlier ? 1 : 0;
  }
  return fit;
}

void MotionFitter::linearise(const Camera& camera, std::span<const PointMatch> matches,
                             const Pose& camera_from_reference) {
  const Mat3 rotation = camera_from_reference.rotation.toRotationMatrix();
  equations_.resize(matches.size());
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const PointMatch& match = matches[k];
    Equations& e = equations_[k];
    const Vec3 origin = rotation * match.point.origin + camera_from_reference.translation;
    const Vec3 point = rotation * match.point.direction + match.point.inverse_distance * origin;
    Mat23 jacobian;
    const std::optional<Vec2> pixel = camera.project(point, &jacobian);
    if (!pixel) {
      e = {Row::Unit(6) * kUnseenError, Row::Zero()};
      continue;
    }
    const Vec2 doubt = match.point.sigma * (jacobian * origin);
    const Mat2 whiten = whitening(match.covariance + doubt * doubt.transpose());
    const Mat26 rows = image_jacobian(whiten * jacobian, point, match.point.inverse_distance);
    const Vec2 error = whiten * (match.pixel - *pixel);
    e.x.head<6>() = rows.row(0).cast<float>();
    e.y.head<6>() = rows.row(1).cast<float>();
    e.x.tail<2>() = Eigen::Vector2f(error.x(), 0);
    e.y.tail<2>() = Eigen::Vector2f(error.y(), 0);
  }
}

double MotionFitter::measure(const Vec6& step) {
  Row probe = Row::Unit(6);
  probe.head<6>() = -step.cast<float>();
  errors_.clear();
  for (const Equations& e : equations_) {
    const float x = e.x.dot(probe);
    const float y = e.y.dot(probe);
    errors_.push_back(x * x + y * y);
  }
  // Some sixty errors give the median well enough.
  sorted_.clear();
  for (std::size_t k = 0; k < errors_.size(); k += 1 + errors_.size() / 96) sorted_.push_back(errors_[k]);
  return std::max(1.0, std::sqrt(median(sorted_)) / kMedianError);
}

Vec6 MotionFitter::best_hypothesis(int count, const Mat6& prior_information, const Vec6& prior_pull) {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs repeat exactly
  Vec6 best = Vec6::Zero();
  float best_cost = std::numeric_limits<float>::max();
  for (int i = 0; i <= count; ++i) {
    Normal normal = Normal::Zero();
    for (int k = 0; k < 3; ++k) accumulate(normal, equations_[random() % equations_.size()], 1);
    const Vec6 step = i == 0 ? Vec6::Zero() : solve(normal, prior_information, prior_pull);
    measure(step);
    float cost = 0;
    for (const float error : errors_) cost += std::min(error, 4 * kInlierSigmas * kInlierSigmas);
    if (cost < best_cost) {
      best_cost = cost;
      best = step;
    }
  }
  return best;
}

}  // namespace petrel
