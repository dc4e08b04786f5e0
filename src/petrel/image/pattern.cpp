#include "petrel/image/pattern.h"

#include <algorithm>
#include <cmath>

namespace petrel {
namespace {

/// Of a difference between two images, in squared grey levels.
constexpr float kDifferenceVariance = 9;
/// What noise, and the steps of a straight edge, add to the squared gradients in any direction.
constexpr float kNoiseGradients = 40;
constexpr float kEdgeLeak = 0.02F;
/// No pattern is placed better than this, however sharp: surfaces slant, and pixels alias.
constexpr float kLeastErrorPx = 0.08F;
constexpr float kMaxUnexplainedShare = 0.25F;

kernels::Placement placement_of(const Eigen::Vector2f& position, const Eigen::Matrix2f& warp) {
  return {position.x(), position.y(), warp(0, 0), warp(0, 1), warp(1, 0), warp(1, 1)};
}

}  // namespace

Pattern::Pattern(GreyView image, int x, int y) {
  using Plane = Eigen::Map<Eigen::Matrix<float, 16, 1>, Eigen::Aligned32>;
  Plane value(planes_.planes[0].data());
  Plane along_x(planes_.planes[1].data());
  Plane along_y(planes_.planes[2].data());
  for (int k = 0; k < 16; ++k) {
    const std::uint8_t* p =
        image.row(y + static_cast<int>(kernels::kSparseRows[k])) + x + static_cast<int>(kernels::kSparseColumns[k]);
    value[k] = p[0];
    along_x[k] = 0.5F * static_cast<float>(p[1] - p[-1]);
    along_y[k] = 0.5F * static_cast<float>(p[image.stride] - p[-image.stride]);
  }
  for (Plane* plane : {&value, &along_x, &along_y}) plane->array() -= plane->mean();
  planes_.products = {value.dot(value),     value.dot(along_x),   value.dot(along_y),
                      along_x.dot(along_x), along_x.dot(along_y), along_y.dot(along_y)};

  const Eigen::Matrix2f g = structure();
  const float gap = Eigen::Vector2f((g(0, 0) - g(1, 1)) / 2, g(0, 1)).norm();
  const Eigen::Array2f strengths(g.trace() / 2 + gap, g.trace() / 2 - gap);
  if (strengths[0] < 3 * kNoiseGradients) return;
  Eigen::Vector2f axis = g(0, 0) > g(1, 1) ? Eigen::Vector2f(strengths[0] - g(1, 1), g(0, 1))
                                           : Eigen::Vector2f(g(0, 1), strengths[0] - g(0, 0));
  axis = axis.isZero(0) ? Eigen::Vector2f::UnitX() : axis.normalized();
  Eigen::Matrix2f axes;
  axes << axis.x(), axis.y(), -axis.y(), axis.x();
  const Eigen::Array2f real = (strengths - kNoiseGradients - kEdgeLeak * strengths[0]).max(0);
  const Eigen::Array2f root = (real / (kDifferenceVariance + kLeastErrorPx * kLeastErrorPx * real)).sqrt();
  whiten_ = root.matrix().asDiagonal() * axes;
  error_from_pull_ = (root / strengths.max(1)).matrix().asDiagonal() * axes;
}

Eigen::Matrix2f Pattern::structure() const {
  const std::array<float, 6>& p = planes_.products;
  return (Eigen::Matrix2f() << p[3], p[4], p[4], p[5]).finished();
}

Pattern::Difference Pattern::compare(GreyView image, const Eigen::Vector2f& position, const Eigen::Matrix2f& warp,
                                     float gain) const {
  const kernels::Placement at = placement_of(position, warp);
  kernels::Comparison comparison;
  kernels::compare(planes_, image, {&at, 1}, &comparison);
  return difference_of(comparison, gain);
}

Pattern::Run Pattern::misfits_along(GreyView image, std::span<const Eigen::Vector2f> positions,
                                    const Eigen::Matrix2f& warp, float gain, const Eigen::Vector2f& step) const {
  std::array<kernels::Placement, kMaxRun> places;
  std::array<kernels::Comparison, kMaxRun> comparisons;
  for (std::size_t i = 0; i < positions.size(); ++i) places[i] = placement_of(positions[i], warp);
  kernels::compare(planes_, image, std::span(places).first(positions.size()), comparisons.data());
  Run misfits{};
  for (std::size_t i = 0; i < positions.size(); ++i)
    misfits[i] = misfit(energy_along(difference_of(comparisons[i], gain), step));
  return misfits;
}

Pattern::Difference Pattern::difference_of(const kernels::Comparison& comparison, float gain) const {
  const auto& [with, energy] = comparison;
  const std::array<float, 6>& own = planes_.products;
  const float shrink = 1 / gain;
  return {{shrink * with[1] - own[1], shrink * with[2] - own[2]},
          shrink * (shrink * energy - 2 * with[0]) + own[0],
          with[0]};
}

// Inline, so that a run works out the step's curvature once.
inline float Pattern::energy_along(const Difference& difference, const Eigen::Vector2f& step) const {
  const float slope = std::abs(difference.pull.dot(step));
  const float curvature = step.dot(structure() * step) + 1e-6F;
  const float share = std::min(slope / curvature, 1.0F);
  return std::max(difference.energy - share * (2 * slope - share * curvature), 0.0F);
}

Eigen::Vector2i strongest_gradient(GreyView image, int left, int top, int side, const Vec2& way) {
  const int stride = side > 16 ? 2 : 1;
  const Eigen::Vector2i along = (4 * way.normalized()).cast<int>();
  // The score above, the place below.
  int best = 0;
  for (int y = 0; y < side; y += stride) {
    const std::uint8_t* p = image.row(top + y) + left;
    for (int x = 0; x < side; x += stride) {
      const int across = p[x + 1] - p[x - 1];
      const int down = p[x + image.stride] - p[x - image.stride];
      const int score = std::abs(along.x() * across + along.y() * down) + std::abs(across) + std::abs(down);
      best = std::max(best, (score * 512 + y) * 512 + x);
    }
  }
  return {left + best % 512, top + best / 512 % 512};
}

float Pattern::misfit(float energy) const {
  return energy / (16 * kDifferenceVariance + kMaxUnexplainedShare * contrast());
}

}  // namespace petrel
