#pragma once

#include <string_view>

#include "petrel/geometry/coloured_mesh.h"
#include "petrel/image/image.h"

namespace petrel {

/// A label is an index into these. The furniture is in the order of shapes::kModelNames.
constexpr std::array<std::string_view, 10> kLabelNames{"other", "floor", "wall",      "ceiling", "table",
                                                       "chair", "couch", "bookshelf", "window",  "door"};
constexpr std::uint8_t kFloorLabel = 1;
constexpr std::array<Rgb, kLabelNames.size()> kLabelColours{{{110, 110, 118},
                                                             {120, 190, 110},
                                                             {150, 180, 220},
                                                             {235, 230, 205},
                                                             {240, 150, 50},
                                                             {230, 70, 70},
                                                             {160, 100, 210},
                                                             {150, 105, 60},
                                                             {70, 220, 225},
                                                             {245, 220, 60}}};

struct Label {
  std::uint8_t index = 0;
  std::uint8_t confidence = 0;  ///< in 255ths
};

/// Of a whole image of any size, stretched over it.
struct LabelView {
  static constexpr int kWidth = 160;
  static constexpr int kHeight = 120;

  Image<Label> cells;  ///< empty where nothing was labelled

  /// The cell of a pixel inside an image of that size.
  static Eigen::Vector2i cell_of(const Vec2& pixel, int width, int height) {
    return ((pixel.array() + 0.5) * Eigen::Array2d(kWidth, kHeight) / Eigen::Array2d(width, height)).cast<int>();
  }
  /// A pixel in the middle of a cell.
  static Eigen::Vector2i pixel_of(int column, int row, int width, int height) {
    return {(2 * column + 1) * width / (2 * kWidth), (2 * row + 1) * height / (2 * kHeight)};
  }
};

}  // namespace petrel
