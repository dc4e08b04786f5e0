#pragma once

#include "petrel/tracking/odometry/dense_aligner.h"
#include "petrel/tracking/odometry/image_odometry.h"
#include "petrel/tracking/odometry/photometric_aligner.h"
#include "petrel/tracking/odometry/plane_aligner.h"

namespace petrel {

enum class DepthAlignment { kHybrid, kPlanes, kDense };

/// Odometry for a depth camera, which needs nothing from the station. The hybrid aligns the planes, and then the
/// intensity with their result as its prior.
class DepthOdometry final : public ImageOdometry {
 public:
  DepthOdometry(const Camera& camera, DepthAlignment alignment);

  bool is_metric() const override { return true; }
  bool can_begin(const Frame& frame) override;
  void set_keyframe(const Camera& camera, const Frame& frame, const Pyramid& pyramid,
                    const Pose& new_from_old) override;
  std::optional<MotionPrior> align(const Camera& camera, const Frame& frame, const Pyramid& pyramid,
                                   const Guess& guess) override;
  double overlap() const override { return overlap_; }

 private:
  void fit_planes(const Frame& frame);
  void choose_points(const Camera& camera, const Frame& frame, const Pyramid& pyramid);
  PlaneAligner::Alignment align_planes(const Camera& camera, const Guess& guess) const;

  DepthAlignment alignment_;
  Image<Vec2f> rays_;
  BlockPlanes blocks_;
  PlaneCloud cloud_;
  std::optional<std::int64_t> fitted_t_ns_;
  PlaneAligner planes_;
  PhotometricAligner intensity_;
  std::vector<RayPoint> points_;
  std::optional<DenseAligner> dense_;
  bool has_keyframe_ = false;
  double overlap_ = 1;
};

}  // namespace petrel
