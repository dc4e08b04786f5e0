#pragma once

#include <algorithm>
#include <cmath>

#include "petrel/geometry/types.h"
#include "petrel/image/kernels.h"

namespace petrel {

/// Sixteen pixels within two of a point, less their mean: what direct methods compare. Lengths are its image's pixels.
class Pattern {
 public:
  /// How far from its point it and its gradients reach.
  static constexpr int kReach = 3;

  Pattern() = default;
  Pattern(GreyView image, int x, int y);

  struct Difference {
    Eigen::Vector2f pull;  ///< the differences, summed along the gradients
    float energy = 0;      ///< their squares
    float product = 0;     ///< of the samples with the pattern; over `contrast`, it is their gain
  };
  /// `warp` holds the image's pixels for a step along each of the pattern's axes. The image is `gain` times as bright.
  Difference compare(GreyView image, const Eigen::Vector2f& position, const Eigen::Matrix2f& warp, float gain) const;

  /// Whether a warp leaves enough of any pattern to compare, and keeps it within a pyramid's border.
  static bool bears(const Mat2& warp) {
    return warp.determinant() > 0.2 && warp.squaredNorm() < std::min(12.0, 3.5 * warp.determinant());
  }

  /// The energy of the pattern itself.
  float contrast() const { return planes_.products[0]; }
  /// Whether it has any gradient that noise does not explain.
  bool is_telling() const { return !whiten_.isZero(0); }
  /// Turns a shift into deviations. Along an edge it gives 0.
  const Eigen::Matrix2f& whiten() const { return whiten_; }
  /// Where on the pattern the samples' middle lies, in those deviations.
  Eigen::Vector2f error(const Difference& difference) const { return error_from_pull_ * difference.pull; }
  /// An energy, over the most that the same piece of surface is likely to give.
  float misfit(float energy) const;

  static constexpr std::size_t kMaxRun = kernels::kMaxPlacements;
  using Run = std::array<float, kMaxRun>;
  /// At each of up to `kMaxRun` positions, the misfit that is left after the best shift by at most `step` either way.
  Run misfits_along(GreyView image, std::span<const Eigen::Vector2f> positions, const Eigen::Matrix2f& warp, float gain,
                    const Eigen::Vector2f& step) const;

 private:
  Eigen::Matrix2f structure() const;
  Difference difference_of(const kernels::Comparison& comparison, float gain) const;
  float energy_along(const Difference& difference, const Eigen::Vector2f& step) const;

  kernels::SparseTemplate planes_{};
  Eigen::Matrix2f whiten_ = Eigen::Matrix2f::Zero();
  Eigen::Matrix2f error_from_pull_ = Eigen::Matrix2f::Zero();
};

/// Calls `visit(left, top, side)` for about so many squares, clear of the image's edge by a pattern's reach.
template <typename Visit>
void for_each_cell(GreyView image, int cells, const Visit& visit) {
  constexpr int kMargin = Pattern::kReach + 2;
  const int side =
      std::clamp(static_cast<int>(std::lround(std::sqrt(1.0 * image.width * image.height / cells))), 3, 512);
  for (int top = kMargin; top + side <= image.height - kMargin; top += side) {
    for (int left = kMargin; left + side <= image.width - kMargin; left += side) visit(left, top, side);
  }
}

/// The pixel of such a cell with the most gradient. That along `way` counts most.
Eigen::Vector2i strongest_gradient(GreyView image, int left, int top, int side, const Vec2& way);

}  // namespace petrel
