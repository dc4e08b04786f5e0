#include "petrel/tracking/frame_matcher.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace petrel {
namespace {

constexpr int kTopLevel = Pyramid::kLevels - 1;
/// A prediction that was off by less than this in the last frame is first trusted to be near again.
constexpr double kSteadyErrorPx = 3;
constexpr double kMarginPx = 3;
/// Finding this share of the landmarks in view leaves no doubt that the prediction was good enough.
constexpr double kConvincingShare = 0.55;

}  // namespace

FrameMatcher::FrameMatcher(const Camera& camera, std::size_t capacity, double min_correlation)
    : camera_(camera), min_correlation_(min_correlation) {
  matches_.reserve(capacity);
  first_try_.reserve(capacity);
}

MotionFit FrameMatcher::match(const LandmarkSet& landmarks, const Images& images, const MotionPrior& prediction,
                              MotionFitter& fitter) {
  constexpr Reach kNear{24, 2, 0};
  constexpr Reach kUsual{40, kTopLevel, 0};
  constexpr Reach kWide{80, kTopLevel, PatchAligner::kMaxRadius};
  const auto attempt = [&](const Reach& reach) {
    const Pose coarse = align_coarsely(landmarks, images, prediction, reach, fitter);
    find_patches(landmarks, images, coarse);
    return fitter.fit(camera_, matches_, coarse, prediction, {});
  };
  MotionFit first = attempt(std::exchange(is_steady_, false) ? kNear : kUsual);
  if (first.inliers >= kConvincingShare * sought_ && first.noise < 2.5) {
    const Vec6 error = (first.camera_from_reference * prediction.camera_from_reference.inverse()).log();
    const double error_rad = error.tail<3>().norm() + error.head<3>().norm() * landmarks.median_inverse_distance();
    is_steady_ = error_rad * camera_.focal_px() < kSteadyErrorPx;
    return first;
  }

  std::swap(matches_, first_try_);
  const int first_sought = sought_;
  MotionFit second = attempt(kWide);
  if (second.inliers / std::sqrt(second.noise) > first.inliers / std::sqrt(first.noise)) return second;
  std::swap(matches_, first_try_);
  sought_ = first_sought;
  return first;
}

Pose FrameMatcher::align_coarsely(const LandmarkSet& landmarks, const Images& images, const MotionPrior& prediction,
                                  const Reach& reach, MotionFitter& fitter) {
  const bool widely = reach.search_radius > 0;
  const Pose& predicted = prediction.camera_from_reference;
  const Mat3 rotation = predicted.rotation.toRotationMatrix();
  const std::span<const TrackedLandmark> all = landmarks.all();
  const std::size_t stride = std::max<std::size_t>(all.size() / reach.landmarks, 1);
  matches_.clear();
  for (std::size_t i = 0; i < all.size(); i += stride) {
    if (all[i].misses > 0) continue;
    const std::optional<FacetView> view = view_facet(camera_, all[i].facet.moved(rotation, predicted.translation), 0);
    if (!view) continue;
    const std::optional<PatchMatch> found =
        follow_landmark(all[i], *view, images, reach.first_level, reach.search_radius);
    if (found) matches_.push_back({all[i].facet, found->pixel, found->covariance + Mat2::Identity(), i});
  }
  if (matches_.size() < 5) return predicted;
  const FitOptions options{.linearisations = widely ? 3 : 2, .hypotheses = widely ? 100 : 0, .max_noise = 2};
  const MotionFit fit = fitter.fit(camera_, matches_, predicted, prediction, options);
  return fit.inliers >= 5 ? fit.camera_from_reference : predicted;
}

void FrameMatcher::find_patches(const LandmarkSet& landmarks, const Images& images, const Pose& next_from_last) {
  const Mat3 rotation = next_from_last.rotation.toRotationMatrix();
  const double travel_px = next_from_last.translation.norm() * camera_.focal_px();
  const std::span<const TrackedLandmark> all = landmarks.all();
  matches_.clear();
  sought_ = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const TrackedLandmark& landmark = all[i];
    const std::optional<FacetView> view =
        view_facet(camera_, landmark.facet.moved(rotation, next_from_last.translation), kMarginPx);
    if (!view) continue;
    const bool was_found = landmark.misses == 0;
    sought_ += was_found ? 1 : 0;

    const PatchAligner aligner(landmark.patch);
    const double doubt_px = landmark.facet.sigma * travel_px;
    std::optional<PatchMatch> found;
    if (doubt_px < 2 || !was_found) found = aligner.align(images.next, view->warp, view->pixel, min_correlation_);
    if (!found && was_found) {
      const std::optional<PatchMatch> near = follow_landmark(landmark, *view, images, doubt_px < 4 ? 2 : kTopLevel, 0);
      if (near) found = aligner.align(images.next, view->warp, near->pixel, min_correlation_);
    }
    if (found) matches_.push_back({landmark.facet, found->pixel, found->covariance, i});
  }
}

std::optional<PatchMatch> FrameMatcher::follow_landmark(const TrackedLandmark& landmark, const FacetView& expected,
                                                        const Images& images, int first_level,
                                                        int search_radius) const {
  const std::optional<FacetView> before = view_facet(camera_, landmark.facet, -kMarginPx);
  if (!before || before->warp.determinant() < 0.01) return std::nullopt;
  const Vec2 guess = expected.pixel + (landmark.pixel - before->pixel);
  return follow(images.last, landmark.pixel, images.next, guess, expected.warp * before->warp.inverse(), first_level, 1,
                search_radius);
}

}  // namespace petrel
