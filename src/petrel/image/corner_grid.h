#pragma once

#include <cstdint>
#include <vector>

#include "petrel/image/patch.h"
#include "petrel/image/pyramid.h"

namespace petrel {

/// Spreads points over an image: at most one new corner to a cell, and none where a point already is.
class CornerGrid {
 public:
  /// Square cells, no more than `max_cells` of them.
  CornerGrid(int width, int height, int max_cells);

  void clear();
  /// Marks the pixel's cell. False if it was taken before or lies outside the image.
  bool take(const Vec2& pixel);
  /// Whether a cell was taken at a point closer than `distance_px`, which is at most a cell's side.
  bool has_point_near(const Vec2& pixel, double distance_px) const;
  /// Appends the best FAST corner of each free cell that has one, and takes those cells.
  void detect(const Pyramid& pyramid, std::vector<Corner>& corners);

  int cell_count() const { return columns_ * rows_; }

 private:
  struct Cell {
    Vec2 pixel = Vec2::Zero();
    bool is_taken = false;
  };
  struct Choice {
    Corner corner;
    double merit = 0;
  };

  Cell& cell(int column, int row) { return cells_[static_cast<std::size_t>(row) * columns_ + column]; }
  void scan(const Pyramid& pyramid, int level, int row, int first_column, int end_column);

  int width_;
  int height_;
  int side_ = 8;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<Cell> cells_;
  std::vector<Choice> choices_;  ///< one for each cell of the row being scanned
  std::vector<std::uint8_t> scores_;
  std::vector<std::uint8_t> best_rows_;
};

}  // namespace petrel
