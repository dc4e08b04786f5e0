#include "petrel/image/kernels.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "petrel/image/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace petrel::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 8>;
using Ints = hn::RebindToSigned<Floats>;
using FloatVec = hn::Vec<Floats>;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(Floats()));

HWY_INLINE FloatVec load_pixels(const std::uint8_t* pixels) {
  return hn::ConvertTo(Floats(), hn::PromoteTo(Ints(), hn::LoadU(hn::Rebind<std::uint8_t, Floats>(), pixels)));
}

HWY_INLINE float total(FloatVec v) { return hn::GetLane(hn::SumOfLanes(Floats(), v)); }

void halve(GreyView source, std::uint8_t* target, std::ptrdiff_t target_stride) {
  const hn::CappedTag<std::int16_t, 16> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const hn::Rebind<std::uint8_t, decltype(d)> narrow;
  const auto low_byte = hn::Set(du, 0xFF);
  const auto three = hn::Set(du, 3);
  // Two pixels to a lane: (-1, 0) from one load and (1, 2) from the other.
  const auto filter_row = [&](const std::uint8_t* p) HWY_ATTR {
    hn::Vec<decltype(du)> left;
    hn::Vec<decltype(du)> right;
    std::memcpy(&left.raw, p - 1, hn::Lanes(du) * 2);
    std::memcpy(&right.raw, p + 1, hn::Lanes(du) * 2);
    return (left & low_byte) + hn::ShiftRight<8>(right) + three * (hn::ShiftRight<8>(left) + (right & low_byte));
  };
  // Each source row is filtered once, and its share of the next target row waits in `carried`.
  constexpr std::ptrdiff_t kStrip = 1024;
  alignas(32) std::array<std::uint16_t, kStrip> carried;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  for (std::ptrdiff_t left = 0; left < source.width / 2; left += kStrip) {
    const std::ptrdiff_t width = std::min(kStrip, source.width / 2 - left);
    for (int y = -1; y < source.height / 2; ++y) {
      const std::uint8_t* row = source.row(2 * y + 1) + 2 * left;
      for (std::ptrdiff_t x = 0; x < width; x += lanes) {
        const auto upper = filter_row(row + 2 * x);
        const auto lower = filter_row(row + source.stride + 2 * x);
        if (y >= 0) {
          const auto sum = hn::Load(du, &carried[x]) + three * upper + lower;
          hn::StoreU(hn::DemoteTo(narrow, hn::BitCast(d, hn::ShiftRight<6>(sum))), narrow,
                     target + y * target_stride + left + x);
        }
        hn::Store(upper + three * lower + hn::Set(du, 32), du, &carried[x]);
      }
    }
  }
}

/// `across` over all 16 arcs of nine ring pixels, of `along` over the arc.
template <typename V, typename Along, typename Across>
HWY_INLINE V best_arc(const V (&ring)[16], V start, Along along, Across across) {
  V two[8];
  V four[8];
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 8; ++i) two[i] = along(ring[2 * i], ring[2 * i + 1]);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 8; ++i) four[i] = along(two[i], two[(i + 1) % 8]);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < 8; ++i) {
    const V either_end = across(ring[(2 * i + 15) % 16], ring[(2 * i + 8) % 16]);
    start = across(start, along(along(four[i], four[(i + 2) % 8]), either_end));
  }
  return start;
}

void strongest_corners(GreyView area, std::uint8_t* scores, std::uint8_t* rows) {
  constexpr std::array<int, 16> kRingX = {0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1};
  const hn::CappedTag<std::uint8_t, 32> d;
  using V = hn::Vec<decltype(d)>;
  const auto least = [](V a, V b) HWY_ATTR { return hn::Min(a, b); };
  const auto most = [](V a, V b) HWY_ATTR { return hn::Max(a, b); };
  for (int x = 0; x < area.width; x += static_cast<int>(hn::Lanes(d))) {
    V best = hn::Zero(d);
    V best_row = hn::Zero(d);
    for (int y = 0; y < area.height; ++y) {
      const std::uint8_t* p = area.row(y) + x;
      V ring[16];  // std::array's constructor would lack this target's attributes
#pragma GCC unroll 16
      for (std::size_t i = 0; i < 16; ++i) ring[i] = hn::LoadU(d, p + kRingX[i] + kRingX[(i + 4) % 16] * area.stride);
      const V centre = hn::LoadU(d, p);
      const V score =
          hn::Max(best_arc(ring, centre, least, most) - centre, centre - best_arc(ring, centre, most, least));
      const V raised = hn::Max(best, score);
      best_row = hn::IfThenElse(raised == best, best_row, hn::Set(d, static_cast<std::uint8_t>(y)));
      best = raised;
    }
    hn::StoreU(best, d, scores + x);
    hn::StoreU(best_row, d, rows + x);
  }
}

void prepare(const std::uint8_t* rim, std::ptrdiff_t stride, Template& result) {
  const Floats d;
  auto& [intensity, along_x, along_y] = result.planes;
  const FloatVec half = hn::Set(d, 0.5F);
  FloatVec mean_i = hn::Zero(d);
  FloatVec mean_x = hn::Zero(d);
  FloatVec mean_y = hn::Zero(d);
  for (int k = 0; k < 64; k += kLanes) {
    const std::uint8_t* p = rim + (k / 8 + 1) * stride + k % 8 + 1;
    const FloatVec i = load_pixels(p);
    const FloatVec x = half * (load_pixels(p + 1) - load_pixels(p - 1));
    const FloatVec y = half * (load_pixels(p + stride) - load_pixels(p - stride));
    hn::Store(i, d, &intensity[k]);
    hn::Store(x, d, &along_x[k]);
    hn::Store(y, d, &along_y[k]);
    mean_i += i;
    mean_x += x;
    mean_y += y;
  }
  mean_i = hn::Set(d, total(mean_i) / 64);
  mean_x = hn::Set(d, total(mean_x) / 64);
  mean_y = hn::Set(d, total(mean_y) / 64);

  FloatVec ii = hn::Zero(d);
  FloatVec ix = ii;
  FloatVec iy = ii;
  FloatVec xx = ii;
  FloatVec xy = ii;
  FloatVec yy = ii;
  for (int k = 0; k < 64; k += kLanes) {
    const FloatVec i = hn::Load(d, &intensity[k]) - mean_i;
    const FloatVec x = hn::Load(d, &along_x[k]) - mean_x;
    const FloatVec y = hn::Load(d, &along_y[k]) - mean_y;
    hn::Store(i, d, &intensity[k]);
    hn::Store(x, d, &along_x[k]);
    hn::Store(y, d, &along_y[k]);
    ii = hn::MulAdd(i, i, ii);
    ix = hn::MulAdd(i, x, ix);
    iy = hn::MulAdd(i, y, iy);
    xx = hn::MulAdd(x, x, xx);
    xy = hn::MulAdd(x, y, xy);
    yy = hn::MulAdd(y, y, yy);
  }
  result.products = {total(ii), total(ix), total(iy), total(xx), total(xy), total(yy)};
}

/// For each sample of a placed patch, the four pixels around it and its place between them.
template <int kPixels>
struct Samples {
  alignas(32) std::array<std::int32_t, kPixels> offsets;
  alignas(32) std::array<std::int32_t, kPixels> quads;
  alignas(32) std::array<float, kPixels> right;
  alignas(32) std::array<float, kPixels> down;
};

template <int kPixels>
HWY_INLINE void locate(GreyView image, const Placement& at, Samples<kPixels>& samples) {
  const Floats d;
  const Ints di;
  // Shifted so that truncation rounds down.
  constexpr int kShift = 32;
  const auto stride = static_cast<std::int32_t>(image.stride);
  const hn::Vec<Ints> unshift = hn::Set(di, kShift * (stride + 1));
  for (int k = 0; k < kPixels; k += kLanes) {
    const int row = k / 8;
    const FloatVec i = kPixels == 64 ? hn::Iota(d, static_cast<float>(k % 8 - 4)) : hn::LoadU(d, &kSparseColumns[k]);
    const FloatVec j = kPixels == 64 ? hn::Set(d, static_cast<float>(row - 4)) : hn::LoadU(d, &kSparseRows[k]);
    const FloatVec x = hn::MulAdd(i, hn::Set(d, at.xi), hn::Set(d, at.x + kShift) + hn::Set(d, at.xj) * j);
    const FloatVec y = hn::MulAdd(i, hn::Set(d, at.yi), hn::Set(d, at.y + kShift) + hn::Set(d, at.yj) * j);
    const hn::Vec<Ints> column = hn::ConvertTo(di, x);
    const hn::Vec<Ints> line = hn::ConvertTo(di, y);
    hn::Store(x - hn::ConvertTo(d, column), d, &samples.right[k]);
    hn::Store(y - hn::ConvertTo(d, line), d, &samples.down[k]);
    hn::Store(line * hn::Set(di, stride) + column - unshift, di, &samples.offsets[k]);
  }
}

// Plain loads: gather instructions are no faster on x86, and NEON has none.
template <int kPixels>
HWY_INLINE void fetch(GreyView image, Samples<kPixels>& samples) {
#pragma GCC unroll 8
  for (std::size_t k = 0; k < kPixels; ++k) {
    std::uint16_t top = 0;
    std::uint16_t bottom = 0;
    std::memcpy(&top, image.data + samples.offsets[k], 2);
    std::memcpy(&bottom, image.data + image.stride + samples.offsets[k], 2);
    samples.quads[k] = static_cast<std::int32_t>(top | static_cast<std::uint32_t>(bottom) << 16);
  }
}

template <int kPixels>
HWY_INLINE void sum_up(const Planes<kPixels>& patch, const Samples<kPixels>& samples, Comparison& result) {
  const Floats d;
  const Ints di;
  // Samples are taken relative to one of them, which keeps the energy precise in floats.
  const FloatVec level = hn::Set(d, static_cast<float>(samples.quads[kPixels / 2 + 4] & 0xFF));
  const auto low_byte = [&](hn::Vec<Ints> v) HWY_ATTR { return hn::ConvertTo(d, v & hn::Set(di, 0xFF)); };
  FloatVec sum = hn::Zero(d);
  FloatVec squares = sum;
  FloatVec with_i = sum;
  FloatVec with_x = sum;
  FloatVec with_y = sum;
  for (int k = 0; k < kPixels; k += kLanes) {
    const hn::Vec<Ints> quad = hn::Load(di, &samples.quads[k]);
    const FloatVec top_left = low_byte(quad);
    const FloatVec bottom_left = low_byte(hn::ShiftRight<16>(quad));
    const FloatVec across = hn::Load(d, &samples.right[k]);
    const FloatVec top = hn::MulAdd(across, low_byte(hn::ShiftRight<8>(quad)) - top_left, top_left);
    const FloatVec bottom = hn::MulAdd(across, low_byte(hn::ShiftRight<24>(quad)) - bottom_left, bottom_left);
    const FloatVec sample = hn::MulAdd(hn::Load(d, &samples.down[k]), bottom - top, top) - level;
    sum += sample;
    squares = hn::MulAdd(sample, sample, squares);
    with_i = hn::MulAdd(sample, hn::Load(d, &patch.planes[0][k]), with_i);
    with_x = hn::MulAdd(sample, hn::Load(d, &patch.planes[1][k]), with_x);
    with_y = hn::MulAdd(sample, hn::Load(d, &patch.planes[2][k]), with_y);
  }
  const float all = total(sum);
  result = {{total(with_i), total(with_x), total(with_y)}, total(squares) - all * all / kPixels};
}

void compare(const Template& patch, GreyView image, const Placement& at, Comparison& result) {
  Samples<64> samples;
  locate(image, at, samples);
  fetch(image, samples);
  sum_up<64>(patch, samples, result);
}

// Each stage waits on the one before, so it is done for all places before the next begins.
void compare_sparse(const SparseTemplate& pattern, GreyView image, std::span<const Placement> places,
                    Comparison* results) {
  std::array<Samples<16>, kMaxPlacements> samples;
  for (std::size_t i = 0; i < places.size(); ++i) locate(image, places[i], samples[i]);
  for (std::size_t i = 0; i < places.size(); ++i) fetch(image, samples[i]);
  for (std::size_t i = 0; i < places.size(); ++i) sum_up<16>(pattern, samples[i], results[i]);
}

void correlate_row(const Template& patch, const std::uint8_t* first, std::ptrdiff_t stride, int count, float* scores) {
  const Floats d;
  for (int x = 0; x < count; x += kLanes) {
    FloatVec sum = hn::Zero(d);
    FloatVec squares = sum;
    FloatVec product = sum;
    for (int j = 0; j < 8; ++j) {
#pragma GCC unroll 8
      for (int i = 0; i < 8; ++i) {
        const FloatVec sample = load_pixels(first + j * stride + x + i);
        sum += sample;
        squares = hn::MulAdd(sample, sample, squares);
        product = hn::MulAdd(sample, hn::Set(d, patch.planes[0][j * 8 + i]), product);
      }
    }
    const FloatVec energy = squares - sum * sum * hn::Set(d, 1.0F / 64);
    hn::StoreU(product / hn::Sqrt(hn::Max(energy * hn::Set(d, patch.products[0]), hn::Set(d, 1))), d, scores + x);
  }
}

}  // namespace petrel::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace petrel::kernels {

HWY_EXPORT(halve);
HWY_EXPORT(strongest_corners);
HWY_EXPORT(prepare);
HWY_EXPORT(compare);
HWY_EXPORT(compare_sparse);
HWY_EXPORT(correlate_row);

void halve(GreyView source, std::uint8_t* target, std::ptrdiff_t target_stride) {
  HWY_DYNAMIC_DISPATCH(halve)(source, target, target_stride);
}

void strongest_corners(GreyView area, std::uint8_t* scores, std::uint8_t* rows) {
  HWY_DYNAMIC_DISPATCH(strongest_corners)(area, scores, rows);
}

void prepare(const std::uint8_t* rim, std::ptrdiff_t stride, Template& result) {
  HWY_DYNAMIC_DISPATCH(prepare)(rim, stride, result);
}

void compare(const Template& patch, GreyView image, const Placement& placement, Comparison& result) {
  HWY_DYNAMIC_DISPATCH(compare)(patch, image, placement, result);
}

void compare(const SparseTemplate& pattern, GreyView image, std::span<const Placement> placements,
             Comparison* results) {
  HWY_DYNAMIC_DISPATCH(compare_sparse)(pattern, image, placements, results);
}

void correlate_row(const Template& patch, const std::uint8_t* first, std::ptrdiff_t stride, int count, float* scores) {
  HWY_DYNAMIC_DISPATCH(correlate_row)(patch, first, stride, count, scores);
}

}  // namespace petrel::kernels
#endif
