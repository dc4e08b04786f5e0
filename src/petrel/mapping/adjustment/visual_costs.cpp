#include "petrel/mapping/adjustment/visual_costs.h"

#include <algorithm>

#include "petrel/tracking/motion_fit.h"

namespace petrel {
namespace {

/// A point that has left the camera's field of view costs as much as a gross outlier, and pulls nowhere.
constexpr double kUnseenResidual = 100;

/// The scaled point in the first camera, and the chain rule from there to the two blocks.
struct InCamera {
  const PointBlock& point;
  const double* point_values;
  const double* pose_values;
  const Mat3& from_world;
  Vec3 position;
  Vec3 scaled_point;

  InCamera(const Sightline& line, double const* const* blocks)
      : point(*line.point),
        point_values(blocks[0]),
        pose_values(blocks[1]),
        from_world(line.pose->from_world(pose_values)),
        position(pose_values),
        scaled_point(from_world * point.seen_from(position, point_values)) {}

  /// `direct` is the residual's dependence on the inverse distance other than through the scaled point.
  void chain(const Mat23& d_scaled_point, const Vec2& direct, double** jacobians) const {
    const Mat23 d_world = d_scaled_point * from_world;
    if (jacobians[0] != nullptr) {
      Eigen::Map<Eigen::Matrix<double, 2, 3, Eigen::RowMajor>> d_point(jacobians[0]);
      d_point.leftCols<2>() = d_world * point.across;
      d_point.col(2) = d_world * (point.origin - position) + direct;
    }
    if (jacobians[1] != nullptr) {
      Eigen::Map<Eigen::Matrix<double, 2, 6, Eigen::RowMajor>> d_pose(jacobians[1]);
      d_pose.leftCols<3>() = -point_values[2] * d_world;
      d_pose.rightCols<3>() = d_scaled_point * skew(scaled_point) * PoseBlock::turn_jacobian(pose_values);
    }
  }
};

Vec3 in_own_camera(const Sightline& line, const InCamera& first) {
  const Pose* offset = line.camera_from_first;
  return offset == nullptr ? first.scaled_point
                           : offset->rotation * first.scaled_point + first.point_values[2] * offset->translation;
}

void reproject(const Sightline& line, double const* const* blocks, double* residuals, double** jacobians) {
  const InCamera first(line, blocks);
  const Pose* offset = line.camera_from_first;
  const Vec3 point = in_own_camera(line, first);
  Mat23 d_pixel = Mat23::Zero();
  const std::optional<Vec2> pixel = line.camera->project(point, jacobians == nullptr ? nullptr : &d_pixel);
  const Mat2 whiten = line.weight * line.observation->whiten.cast<double>();
  Eigen::Map<Vec2> residual(residuals);
  residual = pixel ? Vec2(whiten * (*pixel - line.observation->pixel.cast<double>())) : Vec2(kUnseenResidual, 0);
  if (jacobians == nullptr) return;

  const Mat23 d_point = whiten * d_pixel;
  if (offset == nullptr) {
    first.chain(d_point, Vec2::Zero(), jacobians);
  } else {
    first.chain(d_point * offset->rotation.toRotationMatrix(), d_point * offset->translation, jacobians);
  }
}

}  // namespace

bool ReprojectionCost::Evaluate(double const* const* blocks, double* residuals, double** jacobians) const {
  reproject(line_, blocks, residuals, jacobians);
  return true;
}

bool CalibratingCost::Evaluate(double const* const* blocks, double* residuals, double** jacobians) const {
  reproject(line_, blocks, residuals, jacobians);
  if (jacobians != nullptr && jacobians[2] != nullptr) {
    Eigen::Map<Eigen::Matrix<double, 2, 6, Eigen::RowMajor>> d_calibration(jacobians[2]);
    d_calibration = line_.weight * line_.observation->whiten.cast<double>() *
                    line_.camera->calibration_jacobian(in_own_camera(line_, InCamera(line_, blocks)));
  }
  return true;
}

bool DepthCost::Evaluate(double const* const* blocks, double* residuals, double** jacobians) const {
  const InCamera first(line_, blocks);
  const double weight = line_.weight / line_.observation->inverse_depth_sigma;
  const double z = std::max(first.scaled_point.z(), 1e-3);
  residuals[0] = weight * (blocks[0][2] / z - line_.observation->inverse_depth);
  residuals[1] = 0;
  if (jacobians == nullptr) return true;
  Mat23 d_point = Mat23::Zero();
  d_point(0, 2) = -weight * blocks[0][2] / (z * z);
  first.chain(d_point, {weight / z, 0}, jacobians);
  return true;
}

bool DistancePrior::Evaluate(double const* const* blocks, double* residuals, double** jacobians) const {
  residuals[0] = weight_ * (blocks[0][2] - inverse_distance_);
  residuals[1] = 0;
  if (jacobians != nullptr && jacobians[0] != nullptr) {
    std::fill_n(jacobians[0], 6, 0.0);
    jacobians[0][2] = weight_;
  }
  return true;
}

}  // namespace petrel
