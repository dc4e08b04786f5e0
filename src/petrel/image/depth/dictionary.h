#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "petrel/base/bytes.h"

namespace petrel {

/// The distinct values of a depth image, as whole numbers or the bits of floats. Rank 0 is what marks its holes, and
/// the others rise.
class DepthDictionary {
 public:
  /// Of std::uint16_t, or std::uint32_t for floats. With a `step` in inverse metres, a value may take the rank of
  /// another within half of it.
  template <typename Word>
  DepthDictionary(std::span<const Word> words, double units_per_metre, double step);
  /// Throws Error for bytes that are none.
  DepthDictionary(ByteReader& bytes, std::uint32_t largest);

  void write(std::string& bytes) const;
  /// For the words that it was made from.
  std::uint32_t rank_of(std::uint16_t word) const { return ranks_[word]; }
  std::uint32_t rank_of(std::uint32_t word) const {
    return ranks_[std::ranges::lower_bound(floats_, word) - floats_.begin()];
  }
  std::span<const std::uint32_t> values() const { return values_; }

 private:
  std::vector<std::uint32_t> values_;
  std::vector<std::uint32_t> floats_;  ///< rising
  std::vector<std::uint32_t> ranks_;   ///< of each whole number, or of each of `floats_`
};

}  // namespace petrel
