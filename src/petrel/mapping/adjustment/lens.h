#pragma once

#include <ceres/evaluation_callback.h>
#include <ceres/normal_prior.h>

#include "petrel/sensors/rig.h"

namespace petrel {

/// Lets the solver change a camera's calibration, within what an ordinary calibration can be wrong by.
class Lens final : public ceres::EvaluationCallback {
 public:
  explicit Lens(Rig& rig)
      : camera_(rig.cameras.back().camera), start_(camera_), prior_(weights(rig.is_lens_guessed), Vec6::Zero()) {}

  bool is(const Camera* camera) const { return camera == &camera_; }
  double* values() { return change_.data(); }
  ceres::CostFunction* prior() { return &prior_; }
  void apply() { camera_ = start_.changed(change_.cwiseMax(-0.2).cwiseMin(0.2)); }
  void PrepareForEvaluation(bool /*evaluate_jacobians*/, bool /*new_evaluation_point*/) override { apply(); }

 private:
  static Mat6 weights(bool is_guessed) {
    Vec6 sigmas;
    sigmas << 0.001, 0.0002, 0.0005, 0.0005, 0.01, 0.01;
    if (is_guessed) sigmas << 0.03, 0.0002, 0.005, 0.005, 0.05, 0.02;
    return sigmas.cwiseInverse().asDiagonal();
  }

  Camera& camera_;
  Camera start_;
  Vec6 change_ = Vec6::Zero();
  ceres::NormalPrior prior_;
};

}  // namespace petrel
