#include "petrel/mapping/direct/direct_point.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "petrel/tracking/motion_fit.h"

namespace petrel {
namespace {

constexpr int kMaxSteps = 250;
constexpr double kMinSearchPx = 2;
/// A second place on the line must fit this much worse.
constexpr float kMinDistinctness = 1.8F;
constexpr float kMisfitFloor = 0.1F;
constexpr float kKernelWidth = 9;

struct Candidate {
  double inverse_distance = 0;
  float misfit = 1e9F;
  int step = -10;
};

/// The best place on the line, and the best of those apart from it.
std::pair<Candidate, Candidate> walk(const Pattern& pattern, Facet facet, const TargetView& view, double last) {
  constexpr int kStraightSteps = Pattern::kMaxRun;
  Candidate best;
  Candidate second;
  for (int step = 0; step < kMaxSteps && facet.inverse_distance <= last;) {
    const std::optional<FacetView> seen = view_facet(view.camera, facet, -view.camera.width());
    if (!seen || seen->epipolar.isZero()) break;
    const double per_px = 1 / seen->epipolar.norm();
    const Eigen::Matrix2f warp = seen->warp.cast<float>();
    const Eigen::Vector2f reach = warp.inverse() * (0.6 * per_px * seen->epipolar).cast<float>();
    const bool is_borne = Pattern::bears(seen->warp);
    std::array<Candidate, kStraightSteps> run;
    std::array<Eigen::Vector2f, kStraightSteps> positions;
    std::size_t count = 0;
    for (int i = 0; i < kStraightSteps && facet.inverse_distance <= last; ++i, ++step) {
      const Vec2 pixel = seen->pixel + i * per_px * seen->epipolar;
      if (is_borne && view.camera.contains(pixel, 2)) {
        run[count] = {.inverse_distance = facet.inverse_distance, .step = step};
        positions[count++] = pixel.cast<float>();
      }
      facet.inverse_distance += per_px;
    }
    const Pattern::Run misfits = pattern.misfits_along(view.image, {positions.data(), count}, warp, view.gain, reach);
    for (std::size_t i = 0; i < count; ++i) {
      Candidate here{run[i].inverse_distance, misfits[i], run[i].step};
      const bool is_apart = here.step - best.step > 2;
      if (here.misfit < best.misfit) std::swap(here, best);
      if (is_apart && here.misfit < second.misfit) second = here;
    }
  }
  return {best, second};
}

}  // namespace

std::vector<DirectPoint> select_points(const Camera& camera, GreyView image, const Vec3& travel, int cells) {
  const Intrinsics& in = camera.intrinsics();
  std::vector<DirectPoint> points;
  points.reserve(cells);
  for_each_cell(image, cells, [&](int left, int top, int side) {
    const Vec2 flow = camera.focal_px() * travel.head<2>() - travel.z() * Vec2(left - in.cx, top - in.cy);
    const Eigen::Vector2i at = strongest_gradient(image, left, top, side, flow);
    const Pattern pattern(image, at.x(), at.y());
    if (!pattern.is_telling()) return;
    if (const std::optional<Facet> facet = Facet::facing(camera, at.cast<double>(), 1))
      points.push_back({*facet, pattern, image(at.x(), at.y())});
  });
  return points;
}

std::optional<Look> look_at(const DirectPoint& point, const TargetView& view) {
  const Facet& facet = point.facet;
  const Vec3 seen = view.rotation * facet.direction + facet.inverse_distance * view.translation;
  Mat23 jacobian;
  const std::optional<Vec2> pixel = view.camera.project(seen, &jacobian);
  if (!pixel || !view.camera.contains(*pixel, Pattern::kReach)) return std::nullopt;
  const Mat2 warp = jacobian * view.rotation * facet.axes;
  if (!Pattern::bears(warp)) return std::nullopt;

  const Pattern& pattern = point.pattern;
  const Pattern::Difference difference =
      pattern.compare(view.image, pixel->cast<float>(), warp.cast<float>(), view.gain);
  const Mat23 rows = pattern.whiten().cast<double>() * warp.inverse() * jacobian;
  const Eigen::Vector2f error = pattern.error(difference);
  const float gain = difference.product / pattern.contrast();
  const bool is_inlier = pattern.misfit(difference.energy) < 1 && gain > 0.4F * view.gain;
  return Look{error, (rows * view.translation).cast<float>(),
              image_jacobian(rows, seen, facet.inverse_distance).transpose().cast<float>(),
              is_inlier ? 1 / (1 + error.squaredNorm() / kKernelWidth) : 0, gain};
}

void trace(DirectPoint& point, const TargetView& view, double max_inverse_distance) {
  const Facet before = point.facet;
  const double doubt = 3 * before.sigma;
  const double first = point.is_placed ? std::max(before.inverse_distance - doubt, 0.0) : 0;
  const double last = point.is_placed ? before.inverse_distance + doubt : max_inverse_distance;
  if ((last - first) * view.translation.norm() * view.camera.focal_px() < kMinSearchPx) return;
  Facet start = before.moved(view.rotation, view.translation);
  start.inverse_distance = first;
  const std::optional<FacetView> seen = view_facet(view.camera, start, point.is_placed ? 0 : -view.camera.width());
  if (!seen || seen->epipolar.norm() * (last - first) < kMinSearchPx) return;

  const auto [best, second] = walk(point.pattern, start, view, last);
  std::optional<Look> look;
  point.facet.inverse_distance = best.inverse_distance;
  if (best.misfit < 1 && second.misfit + kMisfitFloor > kMinDistinctness * (best.misfit + kMisfitFloor))
    look = look_at(point, view);
  // Along an edge the match slides, and says nothing.
  const double weight = look ? look->d_inverse_distance.squaredNorm() : 0;
  if (weight < seen->epipolar.squaredNorm()) {
    point.facet = before;
    ++point.failed_searches;
    return;
  }
  const double found = best.inverse_distance - look->d_inverse_distance.dot(look->error) / weight;
  const double old_weight = point.is_placed ? 1 / (before.sigma * before.sigma) : 0;
  // Half the weight, since the view's pose is not yet adjusted to it.
  const double total = old_weight + weight / 2;
  point.facet.inverse_distance = std::max((old_weight * before.inverse_distance + weight / 2 * found) / total, 0.0);
  point.facet.sigma = 1 / std::sqrt(total);
  point.is_placed = true;
}

}  // namespace petrel
