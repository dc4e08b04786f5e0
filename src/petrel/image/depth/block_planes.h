#pragma once

#include "petrel/base/bytes.h"
#include "petrel/geometry/types.h"
#include "petrel/image/image.h"

namespace petrel {

constexpr int kBlockSide = 8;
constexpr int blocks_across(int pixels) { return (pixels + kBlockSide - 1) / kBlockSide; }

/// A plane is linear in inverse depth, whatever the camera: here over the pixels of one block, from its centre.
struct BlockPlane {
  float inverse_depth = 0;  ///< 0 where under half the pixels have a reading
  float per_x = 0;
  float per_y = 0;
  float error = 0;         ///< the deviation of a reading from it
  std::uint64_t mask = 0;  ///< bit 8 * row + column is set where there is a reading

  /// Of the first three.
  Mat3 covariance() const;
  /// Whether a depth camera's noise explains its error, as it does not across an edge.
  bool is_flat() const { return inverse_depth > 0 && error < 0.002F + 0.002F * inverse_depth; }
};

using BlockPlanes = Image<BlockPlane>;

/// By least squares. Allocates only when `planes` grows.
void fit_block_planes(ImageView<float> depth, BlockPlanes& planes);
/// The reverse, as far as it goes: 0 where there was no reading or no plane. `depth` has its size.
void draw_block_planes(const BlockPlanes& planes, DepthImage& depth);

/// To 2e-5 per metre, 4e-6 for each pixel's step, and 5% of the error.
void write_block_planes(const BlockPlanes& planes, std::string& bytes);
/// `planes` has its size. Throws Error when the bytes run out.
void read_block_planes(ByteReader& bytes, BlockPlanes& planes);

}  // namespace petrel
