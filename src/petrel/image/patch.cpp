#include "petrel/image/patch.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace petrel {
namespace {

constexpr int kMaxIterations = 8;
/// Keeps the step along a bare edge small; in squared grey levels per squared pixel, summed over the patch.
constexpr double kDamping = 8;
/// The error that a perfect correlation still leaves, in pixels of the level matched on.
constexpr double kErrorFloor = 0.15;
/// Neighbouring pixels share their errors, so a patch holds fewer independent samples than pixels.
constexpr double kIndependentSamples = 24;

const std::uint8_t* rim_of(const Pyramid& pyramid, const Corner& corner) {
  return pyramid.level(corner.level).row(corner.y - 5) + corner.x - 5;
}

/// The level on which the patch's pixels come closest to the image's, and the patch's footprint there.
struct Footprint {
  int level = 0;
  GreyView image;
  Mat2 warp;
  Vec2 margin;
  bool is_usable = false;

  Footprint(const Pyramid& pyramid, const Mat2& full_warp) {
    const double area = full_warp.determinant();
    while (level + 1 < Pyramid::kLevels && area > 2.5 * (1 << 2 * level)) ++level;
    image = pyramid.level(level);
    warp = full_warp / (1 << level);
    const Vec2 reach = 4 * warp.cwiseAbs().rowwise().sum();
    margin = (reach.array() + 2 - Pyramid::kBorder).max(0);
    is_usable = area > 0.1 && reach.maxCoeff() < 32;
  }

  bool holds(const Vec2& p) const {
    return is_usable && p.x() >= margin.x() && p.y() >= margin.y() && p.x() <= image.width - 1 - margin.x() &&
           p.y() <= image.height - 1 - margin.y();
  }

  kernels::Comparison compare(const kernels::Template& patch, const Vec2& p) const {
    const auto f = [](double value) { return static_cast<float>(value); };
    kernels::Comparison result;
    kernels::compare(patch, image, {f(p.x()), f(p.y()), f(warp(0, 0)), f(warp(0, 1)), f(warp(1, 0)), f(warp(1, 1))},
                     result);
    return result;
  }
};

}  // namespace

Patch Patch::cut(const Pyramid& pyramid, const Corner& corner) {
  Patch patch;
  const std::ptrdiff_t stride = pyramid.level(corner.level).stride;
  const std::uint8_t* rim = rim_of(pyramid, corner);
  for (std::ptrdiff_t y = 0; y < kSide; ++y) std::memcpy(&patch.pixels[y * kSide], rim + y * stride, kSide);
  return patch;
}

PatchAligner::PatchAligner(const Patch& patch) { kernels::prepare(patch.pixels.data(), Patch::kSide, template_); }

PatchAligner::PatchAligner(const Pyramid& pyramid, const Corner& corner) {
  kernels::prepare(rim_of(pyramid, corner), pyramid.level(corner.level).stride, template_);
}

Mat2 PatchAligner::information() const {
  const auto [ii, ix, iy, xx, xy, yy] = template_.products;
  const double scale = 1 / std::max(ii, 1.0F);
  Mat2 result;
  result << xx - ix * ix * scale, xy - ix * iy * scale, xy - ix * iy * scale, yy - iy * iy * scale;
  return result;
}

double PatchAligner::cornerness() const {
  const Mat2 m = information();
  const double half_difference = (m(0, 0) - m(1, 1)) / 2;
  return (m.trace() / 2 - std::sqrt(half_difference * half_difference + m(0, 1) * m(0, 1))) / 64;
}

// Each step regresses the image's samples on the template and its two gradients.
std::optional<PatchMatch> PatchAligner::align(const Pyramid& pyramid, const Mat2& warp, const Vec2& start,
                                              double min_correlation, double tolerance) const {
  const double energy = template_.products[0];
  if (energy < 16) return std::nullopt;
  const Footprint footprint(pyramid, warp);
  const Vec2 leak = Vec2(template_.products[1], template_.products[2]) / energy;
  const Mat2 inverse = (information() + kDamping * Mat2::Identity()).inverse();

  Vec2 position = to_level(start, footprint.level);
  Vec2 last_step = Vec2::Zero();
  for (int i = 0; i < kMaxIterations && footprint.holds(position); ++i) {
    const kernels::Comparison c = footprint.compare(template_, position);
    if (c.energy < 16) return std::nullopt;
    const double to_template = std::sqrt(energy / c.energy);
    const Vec2 gradient = to_template * (Vec2(c.products[1], c.products[2]) - leak * c.products[0]);
    Vec2 step = -inverse * gradient;
    const double correlation = to_template * c.products[0] / energy;
    // Central differences understate the slope of fine texture, which makes the steps overshoot.
    if (step.dot(last_step) < 0) step *= 0.6;
    const double length_squared = step.squaredNorm();
    if (length_squared > 2.25) step *= 1.5 / std::sqrt(length_squared);
    position += footprint.warp * step;
    last_step = step;
    if (length_squared > tolerance * tolerance) continue;

    if (correlation < min_correlation) return std::nullopt;
    const double unexplained = std::max(energy * (1 - correlation * correlation) + step.dot(gradient), 32.0);
    const double floor = kErrorFloor * (1 << footprint.level);
    return PatchMatch{
        from_level(position, footprint.level),
        unexplained / kIndependentSamples * warp * inverse * warp.transpose() + floor * floor * Mat2::Identity(),
        correlation};
  }
  return std::nullopt;
}

double PatchAligner::correlate(const Pyramid& pyramid, const Mat2& warp, const Vec2& pixel) const {
  const Footprint footprint(pyramid, warp);
  const Vec2 position = to_level(pixel, footprint.level);
  if (!footprint.holds(position)) return -1;
  const kernels::Comparison c = footprint.compare(template_, position);
  return c.products[0] / std::sqrt(std::max(c.energy * template_.products[0], 1.0F));
}

std::optional<Vec2> PatchAligner::search(const Pyramid& pyramid, int level, const Vec2& around, int radius) const {
  const GreyView image = pyramid.level(level);
  const Vec2 centre = to_level(around, level).array().round();
  if (!(centre.cwiseAbs().maxCoeff() < 1e6)) return std::nullopt;
  const int left = std::max(static_cast<int>(centre.x()) - radius, 0);
  const int right = std::min(static_cast<int>(centre.x()) + radius, image.width - 1);
  const int top = std::max(static_cast<int>(centre.y()) - radius, 0);
  const int bottom = std::min(static_cast<int>(centre.y()) + radius, image.height - 1);

  std::optional<Vec2> best;
  float best_score = 0.5F;
  std::array<float, 2 * kMaxRadius + 2> scores{};
  for (int y = top; y <= bottom && left <= right; ++y) {
    kernels::correlate_row(template_, image.row(y - 4) + left - 4, image.stride, right - left + 1, scores.data());
    const auto* peak = std::max_element(scores.data(), scores.data() + (right - left + 1));
    if (*peak <= best_score) continue;
    best_score = *peak;
    best = from_level(Vec2(left + static_cast<int>(peak - scores.data()), y), level);
  }
  return best;
}

std::optional<PatchMatch> follow(const Pyramid& from, const Vec2& pixel, const Pyramid& to, const Vec2& guess,
                                 const Mat2& warp, int first_level, int last_level, int search_radius) {
  Vec2 position = guess;
  std::optional<PatchMatch> match;
  for (int level = first_level; level >= last_level; --level) {
    const GreyView image = from.level(level);
    const Vec2 nearest = to_level(pixel, level).array() + 0.5;
    const Corner corner{static_cast<std::int16_t>(std::clamp(nearest.x(), 0.0, image.width - 1.0)),
                        static_cast<std::int16_t>(std::clamp(nearest.y(), 0.0, image.height - 1.0)),
                        static_cast<std::uint8_t>(level)};
    const Vec2 offset = warp * (corner.pixel() - pixel);
    const PatchAligner aligner(from, corner);
    if (level == first_level && search_radius > 0) {
      const std::optional<Vec2> found = aligner.search(to, level, position + offset, search_radius);
      if (!found) return std::nullopt;
      position = *found - offset;
    }
    // A level that fails, say across a depth edge, leaves the guess to the next.
    match = aligner.align(to, warp * (1 << level), position + offset, 0.7, 0.3);
    if (match) position = match->pixel -= offset;
  }
  return match;
}

}  // namespace petrel
