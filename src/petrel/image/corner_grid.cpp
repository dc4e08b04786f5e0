#include "petrel/image/corner_grid.h"

#include <algorithm>
#include <array>

#include "petrel/image/kernels.h"

namespace petrel {
namespace {

constexpr int kMargin = 6;
constexpr int kMinContrast = 5;
/// A finer level locates better, so a coarser one must be clearly the stronger corner, as it is under blur.
constexpr std::array<double, 3> kLevelMerit = {1, 0.6, 0.15};
/// What sensor noise alone gives a patch on level 0.
constexpr double kNoiseCornerness = 4;
constexpr double kMinMerit = 0.3;

}  // namespace

CornerGrid::CornerGrid(int width, int height, int max_cells)
    : width_(width), height_(height), scores_(width + kernels::kOverrun), best_rows_(width + kernels::kOverrun) {
  for (;; ++side_) {
    columns_ = (width + side_ - 1) / side_;
    rows_ = (height + side_ - 1) / side_;
    if (cell_count() <= std::max(max_cells, 1)) break;
  }
  cells_.resize(cell_count());
  choices_.resize(columns_);
}

void CornerGrid::clear() {
  for (Cell& each : cells_) each.is_taken = false;
}

bool CornerGrid::take(const Vec2& pixel) {
  if (!(pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() < width_ && pixel.y() < height_)) return false;
  Cell& chosen = cell(static_cast<int>(pixel.x()) / side_, static_cast<int>(pixel.y()) / side_);
  if (chosen.is_taken) return false;
  chosen = {pixel, true};
  return true;
}

bool CornerGrid::has_point_near(const Vec2& pixel, double distance_px) const {
  const auto index = [&](double coordinate, int count) {
    return static_cast<int>(std::clamp(coordinate / side_, 0.0, count - 1.0));
  };
  for (int row = index(pixel.y() - distance_px, rows_); row <= index(pixel.y() + distance_px, rows_); ++row) {
    const int last = index(pixel.x() + distance_px, columns_);
    for (int column = index(pixel.x() - distance_px, columns_); column <= last; ++column) {
      const Cell& other = cells_[static_cast<std::size_t>(row) * columns_ + column];
      if (other.is_taken && (other.pixel - pixel).squaredNorm() < distance_px * distance_px) return true;
    }
  }
  return false;
}

void CornerGrid::detect(const Pyramid& pyramid, std::vector<Corner>& corners) {
  for (int row = 0; row < rows_; ++row) {
    std::ranges::fill(choices_, Choice{{}, kMinMerit});
    for (int first = 0; first < columns_; ++first) {
      int end = first;
      while (end < columns_ && !cell(end, row).is_taken) ++end;
      for (int level = 0; end > first && level < std::ssize(kLevelMerit); ++level)
        scan(pyramid, level, row, first, end);
      first = end;
    }
    for (const Choice& choice : choices_) {
      const Vec2 pixel = choice.corner.pixel();
      if (choice.merit > kMinMerit && !has_point_near(pixel, side_ / 4.0) && take(pixel)) {
        corners.push_back(choice.corner);
      }
    }
  }
}

// FAST proposes one corner in each half of a cell; the patch around it decides.
void CornerGrid::scan(const Pyramid& pyramid, int level, int row, int first_column, int end_column) {
  const GreyView image = pyramid.level(level);
  const auto on_level = [&](int pixel, int size) {
    return std::clamp((pixel + (1 << level) - 1) >> level, kMargin, size - kMargin);
  };
  const int top = on_level(row * side_, image.height);
  const int bottom = std::min(on_level((row + 1) * side_, image.height), top + 256);
  const int left = on_level(first_column * side_, image.width);
  const int right = on_level(end_column * side_, image.width);
  if (top >= bottom || left >= right) return;
  kernels::strongest_corners({image.row(top) + left, right - left, bottom - top, image.stride}, scores_.data(),
                             best_rows_.data());

  for (int half = 2 * first_column; half < 2 * end_column; ++half) {
    const auto begin = scores_.begin() + (on_level(half * side_ / 2, image.width) - left);
    const auto end = scores_.begin() + (on_level((half + 1) * side_ / 2, image.width) - left);
    const auto best = std::max_element(begin, end);
    if (best == end || *best < kMinContrast) continue;
    const std::ptrdiff_t x = best - scores_.begin();
    const Corner corner{static_cast<std::int16_t>(left + x), static_cast<std::int16_t>(top + best_rows_[x]),
                        static_cast<std::uint8_t>(level)};
    const double merit =
        kLevelMerit[level] * (PatchAligner(pyramid, corner).cornerness() - kNoiseCornerness / (1 << level));
    Choice& choice = choices_[half / 2];
    if (merit > choice.merit && !has_point_near(corner.pixel(), side_ / 4.0)) choice = {corner, merit};
  }
}

}  // namespace petrel
