#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "petrel/geometry/camera.h"
#include "petrel/geometry/ray.h"

namespace petrel {

/// A point in a reference frame, and where the camera saw it.
struct PointMatch {
  RayPoint point;
  Vec2 pixel = Vec2::Zero();
  Mat2 covariance = Mat2::Identity();
  std::size_t index = 0;   ///< the caller's
  bool is_inlier = false;  ///< set by the fit
};

/// A belief about `camera_from_reference`. Its error is a twist (translation, rotation) applied on the left.
struct MotionPrior {
  Pose camera_from_reference;
  Mat6 information = Mat6::Zero();
};

struct FitOptions {
  int linearisations = 2;  ///< at most
  int hypotheses = 0;      ///< minimal samples to try first, for when most matches may be wrong
  double max_noise = 5;    ///< the most by which the matches' stated errors are believed to be too small
};

struct MotionFit {
  Pose camera_from_reference;
  Mat6 information = Mat6::Zero();  ///< from the matches alone
  int inliers = 0;
  double noise = 1;  ///< the errors found, as a multiple of those stated; at least 1
};

/// How the pixel of a point moves with a twist of the camera: the image-space Jacobian of Ok et al. (2015), for any
/// camera model. `scaled_point` is the point times `inverse_distance`.
inline Mat26 image_jacobian(const Mat23& d_pixel_d_point, const Vec3& scaled_point, double inverse_distance) {
  Mat26 jacobian;
  jacobian.leftCols<3>() = inverse_distance * d_pixel_d_point;
  jacobian.block<1, 3>(0, 3) = scaled_point.transpose().cross(d_pixel_d_point.row(0));
  jacobian.block<1, 3>(1, 3) = scaled_point.transpose().cross(d_pixel_d_point.row(1));
  return jacobian;
}

/// The matrix that turns an error of this covariance into one of unit covariance.
Mat2 whitening(const Mat2& covariance);

/// Fits a camera's pose to matches by reweighted least squares. A point of uncertain distance counts only across its
/// epipolar line. Allocates nothing for up to `capacity` matches.
class MotionFitter {
 public:
  explicit MotionFitter(std::size_t capacity = 0);

  MotionFit fit(const Camera& camera, std::span<PointMatch> matches, const Pose& start, const MotionPrior& prior,
                const FitOptions& options);

 private:
  /// Whitened, and padded for SIMD: six derivatives, the error, and a zero.
  using Row = Eigen::Matrix<float, 8, 1>;
  struct Equations {
    Row x;
    Row y;
  };

  void linearise(const Camera& camera, std::span<const PointMatch> matches, const Pose& camera_from_reference);
  /// Fills `errors_` with the squared errors left after `step`, and returns the noise they show.
  double measure(const Vec6& step);
  Vec6 best_hypothesis(int count, const Mat6& prior_information, const Vec6& prior_pull);

  std::vector<Equations> equations_;
  std::vector<float> errors_;
  std::vector<float> sorted_;
};

}  // namespace petrel
