#pragma once

#include <span>
#include <vector>

#include "petrel/image/pyramid.h"
#include "petrel/tracking/landmark_set.h"
#include "petrel/tracking/motion_fit.h"

namespace petrel {

/// Finds the landmarks of the last tracked frame in a new image, and the motion between the two.
class FrameMatcher {
 public:
  FrameMatcher(const Camera& camera, std::size_t capacity, double min_correlation);

  struct Images {
    const Pyramid& last;
    const Pyramid& next;
  };

  /// Tries the prediction first, and searches widely only where that finds too little.
  MotionFit match(const LandmarkSet& landmarks, const Images& images, const MotionPrior& prediction,
                  MotionFitter& fitter);
  /// Of the last call, indexed into its landmarks.
  std::span<const PointMatch> matches() const { return matches_; }
  /// How many landmarks the last call looked for.
  int sought() const { return sought_; }

  void set_camera(const Camera& camera) { camera_ = camera; }

 private:
  /// How far from the prediction the coarse alignment can go.
  struct Reach {
    std::size_t landmarks;
    int first_level;
    int search_radius;
  };

  Pose align_coarsely(const LandmarkSet& landmarks, const Images& images, const MotionPrior& prediction,
                      const Reach& reach, MotionFitter& fitter);
  void find_patches(const LandmarkSet& landmarks, const Images& images, const Pose& next_from_last);
  std::optional<PatchMatch> follow_landmark(const TrackedLandmark& landmark, const FacetView& expected,
                                            const Images& images, int first_level, int search_radius) const;

  Camera camera_;
  double min_correlation_;
  int sought_ = 0;
  bool is_steady_ = false;
  std::vector<PointMatch> matches_;
  std::vector<PointMatch> first_try_;
};

}  // namespace petrel
