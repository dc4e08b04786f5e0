#include "petrel/image/kernels.h"

#include <gtest/gtest.h>

#include <hwy/targets.h>
#include <Eigen/Core>

#include <algorithm>
#include <numeric>
#include <random>

// Each kernel against a plain reference, on every instruction set that this machine can run.

namespace petrel::kernels {
namespace {

using Plane = std::array<double, 64>;

Plane centred(const auto& value_at) {
  Plane plane{};
  for (int k = 0; k < 64; ++k) plane[k] = value_at(k % 8, k / 8);
  const double mean = std::accumulate(plane.begin(), plane.end(), 0.0) / 64;
  for (double& value : plane) value -= mean;
  return plane;
}

double dot(const Plane& a, const Plane& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

class Kernels : public ::testing::TestWithParam<std::int64_t> {
 protected:
  Kernels() : padded_(256, 160) {
    hwy::SetSupportedTargetsForTest(GetParam());
    std::mt19937 random(7);
    std::generate_n(padded_.data(), padded_.size(), [&] { return random() % 256; });
    prepare(image.row(9) + 9, image.stride, patch);
  }
  ~Kernels() override { hwy::SetSupportedTargetsForTest(0); }

  std::array<Plane, 3> plain_planes() const {
    return {centred([&](int i, int j) { return image(10 + i, 10 + j); }),
            centred([&](int i, int j) { return (image(11 + i, 10 + j) - image(9 + i, 10 + j)) / 2.0; }),
            centred([&](int i, int j) { return (image(10 + i, 11 + j) - image(10 + i, 9 + j)) / 2.0; })};
  }

  GreyImage padded_;
  GreyView image{padded_.row(40) + 40, 101, 51, 256};
  Template patch{};
};

void expect_plain_halving(GreyView image) {
  GreyImage half(image.width / 2 + kOverrun, image.height / 2);
  halve(image, half.data(), half.width());
  constexpr std::array<int, 4> kTaps = {1, 3, 3, 1};
  for (int y = 0; y < image.height / 2; ++y) {
    for (int x = 0; x < image.width / 2; ++x) {
      int sum = 32;
      for (int k = 0; k < 16; ++k) sum += kTaps[k % 4] * kTaps[k / 4] * image(2 * x - 1 + k % 4, 2 * y - 1 + k / 4);
      ASSERT_EQ(half(x, y), sum / 64) << x << ' ' << y;
    }
  }
}

TEST_P(Kernels, Halve) {
  expect_plain_halving(image);
  expect_plain_halving({padded_.row(20), 4200, 4, 4300});
}

int plain_fast_score(GreyView image, int x, int y) {
  constexpr std::array<int, 16> kX = {0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1};
  constexpr std::array<int, 16> kY = {3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1, 0, 1, 2, 3};
  int best = 0;
  for (const int sign : {1, -1}) {
    for (int start = 0; start < 16; ++start) {
      int least = 255;
      for (int k = start; k < start + 9; ++k)
        least = std::min(least, sign * (image(x + kX[k % 16], y + kY[k % 16]) - image(x, y)));
      best = std::max(best, least);
    }
  }
  return best;
}

TEST_P(Kernels, StrongestCorners) {
  std::vector<std::uint8_t> scores(image.width + kOverrun);
  std::vector<std::uint8_t> rows(scores.size());
  strongest_corners(image, scores.data(), rows.data());
  for (int x = 0; x < image.width; ++x) {
    std::vector<int> column(image.height);
    for (int y = 0; y < image.height; ++y) column[y] = plain_fast_score(image, x, y);
    const auto best = std::ranges::max_element(column);
    ASSERT_EQ(scores[x], *best) << x;
    ASSERT_EQ(rows[x], best - column.begin()) << x;
  }
}

TEST_P(Kernels, Prepare) {
  const std::array<Plane, 3> planes = plain_planes();
  std::size_t product = 0;
  for (std::size_t a = 0; a < 3; ++a) {
    for (std::size_t k = 0; k < 64; ++k) ASSERT_NEAR(patch.planes[a][k], planes[a][k], 1e-3);
    for (std::size_t b = a; b < 3; ++b) EXPECT_NEAR(patch.products[product++], dot(planes[a], planes[b]), 0.5);
  }
}

TEST_P(Kernels, Compare) {
  for (const Placement& at : {Placement{30.25F, 20.5F, 1, 0, 0, 1}, Placement{50.7F, 31.1F, 0.8F, -0.9F, 1.1F, 0.7F},
                              Placement{1.3F, -2.6F, 1.05F, 0.02F, -0.03F, 0.97F}}) {
    const Plane samples = centred([&](int i, int j) {
      const double x = at.x + at.xi * (i - 4.0) + at.xj * (j - 4.0);
      const double y = at.y + at.yi * (i - 4.0) + at.yj * (j - 4.0);
      const auto left = static_cast<int>(std::floor(x));
      const auto top = static_cast<int>(std::floor(y));
      const auto along = [&](int row) { return std::lerp(image(left, row), image(left + 1, row), x - left); };
      return std::lerp(along(top), along(top + 1), y - top);
    });
    Comparison found;
    compare(patch, image, at, found);
    for (std::size_t a = 0; a < 3; ++a) EXPECT_NEAR(found.products[a], dot(plain_planes()[a], samples), 5);
    EXPECT_NEAR(found.energy, dot(samples, samples), 10);
  }
}

TEST_P(Kernels, CompareSparse) {
  SparseTemplate pattern{};
  pattern.planes[1][3] = 1;
  pattern.planes[1][14] = -1;
  std::array<Placement, kMaxPlacements> places;
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = {30.25F + static_cast<float>(i), 20, 0, -1, 2, 0};
  std::array<Comparison, kMaxPlacements> found;
  compare(pattern, image, places, found.data());
  for (std::size_t i = 0; i < places.size(); ++i) {
    Eigen::Array<double, 16, 1> samples;
    for (int k = 0; k < 16; ++k) {
      const int x = 30 + static_cast<int>(i) - static_cast<int>(kSparseRows[k]);
      const int y = 20 + 2 * static_cast<int>(kSparseColumns[k]);
      samples[k] = std::lerp(image(x, y), image(x + 1, y), 0.25);
    }
    EXPECT_NEAR(found[i].products[1], samples[3] - samples[14], 1e-3);
    EXPECT_NEAR(found[i].energy, (samples - samples.mean()).square().sum(), 1);
  }
}

TEST_P(Kernels, CorrelateRow) {
  std::array<float, 24> scores{};
  correlate_row(patch, image.row(10), image.stride, 21, scores.data());
  const Plane own = plain_planes()[0];
  for (int x = 0; x < 21; ++x) {
    const Plane other = centred([&](int i, int j) { return image(x + i, 10 + j); });
    EXPECT_NEAR(scores[x], dot(own, other) / std::sqrt(dot(own, own) * dot(other, other)), 2e-3) << x;
  }
}

#if HWY_ARCH_ARM_A64
TEST(KernelTargets, IncludeNeon) { EXPECT_EQ(std::ranges::count(hwy::SupportedAndGeneratedTargets(), HWY_NEON), 1); }
#endif

INSTANTIATE_TEST_SUITE_P(Targets, Kernels, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return std::string(hwy::TargetName(target.param)); });

}  // namespace
}  // namespace petrel::kernels
