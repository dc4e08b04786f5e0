#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "petrel/image/image.h"

/// The SIMD inner loops, dispatched at run time. They check no bounds: their callers in this folder do.
namespace petrel::kernels {

/// Bytes past the end of a row that a kernel may read or write.
constexpr int kOverrun = 64;

/// Halves an image with the binomial filter [1 3 3 1]. Reads one pixel around the source.
void halve(GreyView source, std::uint8_t* target, std::ptrdiff_t target_stride);

/// For each column of `area`, the highest FAST-9 score and the first row (below 256) that has it. The score is the
/// least contrast along the best arc. Reads three pixels around the area.
void strongest_corners(GreyView area, std::uint8_t* scores, std::uint8_t* rows);

/// Pixels ready for alignment: three planes (intensity, x gradient, y gradient), each with zero mean.
template <std::size_t kPixels>
struct Planes {
  alignas(32) std::array<std::array<float, kPixels>, 3> planes;
  std::array<float, 6> products;  ///< of the planes with each other: ii, ix, iy, xx, xy, yy
};
/// An 8x8 patch.
using Template = Planes<64>;
/// The pixels at these offsets from a point.
using SparseTemplate = Planes<16>;
constexpr std::array<float, 16> kSparseColumns = {-2, 0, 2, -1, 0, 1, -2, -1, 1, 2, -1, 0, 1, -2, 0, 2};
constexpr std::array<float, 16> kSparseRows = {-2, -2, -2, -1, -1, -1, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2};

/// `rim` points at the top left of the 10x10 pixels that hold the patch and the rim its gradients need.
void prepare(const std::uint8_t* rim, std::ptrdiff_t stride, Template& result);

/// Patch pixel (i, j), each -4 to 3, lies at (x, y) + [xi xj; yi yj] (i, j) in the image.
struct Placement {
  float x, y;
  float xi, xj, yi, yj;
};

struct Comparison {
  std::array<float, 3> products;  ///< of the image's samples with each of the template's planes
  float energy;                   ///< the samples' squared deviation from their mean
};

/// Samples the image bilinearly under the placed patch. Coordinates may be negative down to -32.
void compare(const Template& patch, GreyView image, const Placement& placement, Comparison& result);

constexpr std::size_t kMaxPlacements = 6;
/// The same at up to `kMaxPlacements` places, which is quicker than one by one.
void compare(const SparseTemplate& pattern, GreyView image, std::span<const Placement> placements, Comparison* results);

/// The normalised correlation of the unwarped patch at `count` neighbouring places; `first` points at the top left
/// pixel under the first. Writes `count` rounded up to 8 scores.
void correlate_row(const Template& patch, const std::uint8_t* first, std::ptrdiff_t stride, int count, float* scores);

}  // namespace petrel::kernels
