#include "petrel/mapping/adjustment/bundle_adjustment.h"

#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>
#include <deque>

#include "petrel/base/statistics.h"
#include "petrel/mapping/adjustment/lens.h"
#include "petrel/mapping/adjustment/link_cost.h"
#include "petrel/mapping/adjustment/motion_terms.h"
#include "petrel/mapping/adjustment/plane_terms.h"
#include "petrel/mapping/adjustment/visual_costs.h"
#include "petrel/mapping/adjustment/wall_terms.h"
#include "petrel/mapping/points/triangulation.h"

namespace petrel {
namespace {

constexpr double kKernelSigmas = 2.7;
constexpr double kNarrowKernelSigmas = 1.3;
constexpr double kOutlierSigmas = 4;
/// The median length of a unit two-dimensional error, less the share that adjusting the points absorbs.
constexpr double kMedianResidual = 0.95;
/// Of one landmark's observations in keyframes that are held still, no more than about this many are used.
constexpr int kMaxHeldObservations = 6;
constexpr std::size_t kMaxDenseKeyframes = 30;

ceres::Problem::Options borrowing(ceres::EvaluationCallback* callback) {
  ceres::Problem::Options options;
  options.evaluation_callback = callback;
  options.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.disable_all_safety_checks = true;
  return options;
}

/// Ceres orders blocks by address, so each kind lives in one vector: that makes runs repeat exactly.
class Bundle {
 public:
  Bundle(Map& map, std::span<const KeyframeId> keyframes, const AdjustmentOptions& options)
      : map_(map),
        options_(options),
        free_(keyframes),
        submap_(map.submap_of(keyframes.front())),
        landmarks_(map.landmarks_of(keyframes)),
        motion_(map, keyframes, options.calibrates),
        planes_(map, keyframes),
        walls_(map, keyframes) {
    std::erase_if(landmarks_, [&](LandmarkId id) {
      const std::vector<Observation>& seen = map.landmark(id).observations;
      return seen.size() == 1 && seen.front().inverse_depth == 0;
    });
    points_.reserve(landmarks_.size());
    for (const KeyframeId id : keyframes) add_view(id);
    for (const KeyframeId id : motion_.predecessors()) add_view(id);
    for (const LandmarkId id : landmarks_) {
      points_.emplace_back(map.in_world(map.landmark(id)));
      for (const Observation& observation : map.landmark(id).observations) add_view(observation.keyframe);
    }
    find_links();
    for (const KeyframeId id : planes_.keyframes()) add_view(id);
    for (const KeyframeId id : walls_.keyframes()) add_view(id);
  }

  void solve() {
    if (options_.lens_of) lens_.emplace(map_.flight(*options_.lens_of).rig);
    ceres::Problem problem(borrowing(lens_ ? &*lens_ : nullptr));
    const auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    const double scene = map_.median_inverse_distance(free_.back());
    for (std::size_t i = 0; i < points_.size(); ++i) {
      add_point(problem, i, scene);
      ordering->AddElementToGroup(points_[i].values.data(), 0);
    }
    const auto pose_of = [&](KeyframeId id) -> PoseBlock& { return views_[view_index_.at(id)].block; };
    for (double* block : motion_.add_to(problem, pose_of)) ordering->AddElementToGroup(block, 2);
    for (double* block : planes_.add_to(problem, pose_of)) ordering->AddElementToGroup(block, 4);
    for (double* block : walls_.add_to(problem, pose_of, motion_)) ordering->AddElementToGroup(block, 5);
    for (const KeyframeId host : link_hosts_) add_link(problem, host);
    if (problem.NumResidualBlocks() == 0) return;
    if (lens_) {
      problem.AddResidualBlock(lens_->prior(), nullptr, lens_->values());
      ordering->AddElementToGroup(lens_->values(), 3);
    }
    for (std::size_t i = 0; i < views_.size(); ++i) {
      double* values = views_[i].block.values.data();
      problem.AddParameterBlock(values, 6);
      ordering->AddElementToGroup(values, 1);
      if (i >= free_.size() || (i == 0 && views_.size() == free_.size())) problem.SetParameterBlockConstant(values);
    }

    const bool is_small = free_.size() <= 12;
    ceres::Solver::Options solver;
    solver.linear_solver_type = free_.size() <= kMaxDenseKeyframes ? ceres::DENSE_SCHUR : ceres::SPARSE_SCHUR;
    solver.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
    if (points_.empty()) {
      solver.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    } else {
      solver.linear_solver_ordering = ordering;
    }
    solver.max_num_iterations = options_.iterations;
    solver.function_tolerance = is_small && !options_.calibrates ? 1e-3 : 1e-5;
    solver.initial_trust_region_radius = 1e6;
    solver.use_nonmonotonic_steps = !is_small;
    solver.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(solver, &problem, &summary);
  }

  void store() {
    if (lens_) lens_->apply();
    for (std::size_t i = 0; i < free_.size(); ++i) map_.keyframe(free_[i]).world_from_camera = views_[i].block.pose();
    std::vector<double> errors;
    std::vector<std::pair<LandmarkId, KeyframeId>> outliers;
    std::vector<std::vector<double>> growth(free_.size());
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const Landmark& landmark = map_.landmark(landmarks_[i]);
      const double before = landmark.facet.inverse_distance;
      const std::size_t host = view_index_.at(landmark.host);
      const bool tells_scale = host < free_.size() && landmark.is_located();
      store_point(i);
      review_point(i, errors, outliers);
      if (tells_scale && landmark.is_located()) growth[host].push_back(before / landmark.facet.inverse_distance);
    }
    // A keyframe's frames grow and shrink with the scene around it.
    for (std::size_t i = 0; i < free_.size(); ++i) {
      const double scale = growth[i].size() >= 5 ? median(growth[i]) : 1;
      for (AttachedFrame& frame : map_.keyframe(free_[i]).frames) frame.keyframe_from_camera.translation *= scale;
    }
    for (const auto& [landmark, keyframe] : outliers) {
      if (map_.has_landmark(landmark)) map_.unobserve(landmark, keyframe);
    }
    if (errors.size() >= 100) submap_.noise = std::clamp(submap_.noise * median(errors) / kMedianResidual, 0.5, 5.0);
    for (const KeyframeId host : link_hosts_) store_link(host);
    motion_.store();
  }

 private:
  struct View {
    PoseBlock block;
    const Rig* rig;
    Pose second_from_first;
  };

  // Patches slide along occluding edges and glints. A window that gives way to them never finds them out. But one
  // camera alone needs every match to hold its poses, and so does one whose model is off, as with a rolling shutter.
  double kernel_sigmas() const {
    const Rig& rig = map_.rig_of(free_.back());
    const bool can_spare = (rig.is_stereo() || rig.imu) && submap_.noise < 1;
    return can_spare && !options_.calibrates ? kNarrowKernelSigmas : kKernelSigmas;
  }

  void add_view(KeyframeId id) {
    if (!view_index_.emplace(id, views_.size()).second) return;
    const Rig& rig = map_.rig_of(id);
    views_.push_back(
        {PoseBlock(map_.keyframe(id).world_from_camera), &rig, rig.camera_from_first(rig.cameras.size() - 1)});
  }

  const PoseLink& link_of(KeyframeId host) const { return *map_.keyframes().at(host).motion.link; }

  void find_links() {
    const auto is_free = [&](KeyframeId id) { return std::ranges::binary_search(free_, id); };
    for (const auto& [id, host] : map_.keyframes()) {
      const std::optional<PoseLink>& link = host.motion.link;
      if (!link || link->targets.empty() ||
          !(is_free(id) || std::ranges::any_of(link->targets, is_free, &PoseLink::Target::keyframe)))
        continue;
      link_hosts_.push_back(id);
      add_view(id);
      for (const PoseLink::Target& target : link->targets) add_view(target.keyframe);
    }
  }

  void add_link(ceres::Problem& problem, KeyframeId host) {
    std::vector<const PoseBlock*> blocks;
    std::vector<double*> values;
    const auto add = [&](KeyframeId id) {
      PoseBlock& block = views_[view_index_.at(id)].block;
      blocks.push_back(&block);
      values.push_back(block.values.data());
    };
    add(host);
    for (const PoseLink::Target& target : link_of(host).targets) add(target.keyframe);
    problem.AddResidualBlock(&links_.emplace_back(link_of(host), std::move(blocks)), nullptr, values);
  }

  void store_link(KeyframeId host) {
    const auto pose_of = [&](KeyframeId id) { return views_[view_index_.at(id)].block.pose(); };
    const PoseLink& link = link_of(host);
    std::vector<Pose> from_host;
    for (const PoseLink::Target& target : link.targets)
      from_host.push_back(pose_of(target.keyframe).inverse() * pose_of(host));
    if (!link.is_metric) map_.scale_cloud(host, link.unit_for(from_host) / link.unit);
  }

  Sightline sightline(std::size_t point, const View& view, const Observation& observation) const {
    return {&points_[point],
            &view.block,
            &view.rig->cameras[observation.camera].camera,
            observation.camera == 0 ? nullptr : &view.second_from_first,
            &observation,
            1 / submap_.noise};
  }

  void add_point(ceres::Problem& problem, std::size_t i, double scene) {
    const Landmark& landmark = map_.landmark(landmarks_[i]);
    double* point = points_[i].values.data();
    const int stride = 1 + landmark.keyframe_count() / (2 * kMaxHeldObservations);
    int held = 0;
    for (const Observation& observation : landmark.observations) {
      const std::size_t index = view_index_.at(observation.keyframe);
      held += index >= free_.size() && observation.camera == 0 ? 1 : 0;
      if (index >= free_.size() && (held - 1) % stride != 0) continue;
      View& view = views_[index];
      const Sightline line = sightline(i, view, observation);
      if (lens_ && lens_->is(line.camera)) {
        problem.AddResidualBlock(&calibratings_.emplace_back(line), &loss_, point, view.block.values.data(),
                                 lens_->values());
      } else {
        problem.AddResidualBlock(&reprojections_.emplace_back(line), &loss_, point, view.block.values.data());
      }
      if (observation.inverse_depth > 0) {
        problem.AddResidualBlock(&depths_.emplace_back(line), &depth_loss_, point, view.block.values.data());
      }
    }
    if (landmark.facet.sigma > 0.2 * scene) {
      problem.AddResidualBlock(&priors_.emplace_back(landmark.facet.inverse_distance, scene), nullptr, point);
    }
  }

  void store_point(std::size_t i) {
    Landmark& landmark = map_.landmark(landmarks_[i]);
    PointBlock& point = points_[i];
    point.values.z() = std::max(point.values.z(), 0.0);
    const Pose& host = map_.keyframe(landmark.host).world_from_camera;
    const Vec3 ray = host.rotation.conjugate() * point.seen_from(host.translation, point.values.data());
    landmark.facet.direction = ray.normalized();
    landmark.facet.inverse_distance = point.values.z() / ray.norm();
  }

  void review_point(std::size_t i, std::vector<double>& errors,
                    std::vector<std::pair<LandmarkId, KeyframeId>>& outliers) {
    Landmark& landmark = map_.landmark(landmarks_[i]);
    Mat3 information = 1e-9 * Mat3::Identity();
    const auto misfits = [&](const ceres::CostFunction& cost, const View& view, double* error) {
      const std::array<const double*, 2> blocks = {points_[i].values.data(), view.block.values.data()};
      Vec2 residual;
      Eigen::Matrix<double, 2, 3, Eigen::RowMajor> d_point;
      std::array<double*, 2> jacobians = {d_point.data(), nullptr};
      cost.Evaluate(blocks.data(), residual.data(), jacobians.data());
      *error = residual.norm();
      if (*error <= kOutlierSigmas) information += d_point.transpose() * d_point;
      return *error > kOutlierSigmas;
    };
    const bool is_redundant = landmark.keyframe_count() > 2;
    std::erase_if(landmark.observations, [&](Observation& observation) {
      const View& view = views_[view_index_.at(observation.keyframe)];
      const Sightline line = sightline(i, view, observation);
      double error = 0;
      if (observation.inverse_depth > 0 && misfits(DepthCost(line), view, &error)) observation.inverse_depth = 0;
      const bool is_outlier = misfits(ReprojectionCost(line), view, &error);
      if (is_redundant) errors.push_back(error);
      if (is_outlier && observation.camera == 0) outliers.emplace_back(landmarks_[i], observation.keyframe);
      return is_outlier && observation.camera != 0;
    });
    const double variance = information.inverse()(2, 2);
    const double scene = std::max(landmark.facet.sigma, landmark.facet.inverse_distance);
    landmark.facet.sigma = variance > 0 ? std::min(std::sqrt(variance), scene) : scene;
  }

  Map& map_;
  AdjustmentOptions options_;
  std::span<const KeyframeId> free_;
  Submap& submap_;
  std::vector<LandmarkId> landmarks_;
  MotionTerms motion_;
  PlaneTerms planes_;
  WallTerms walls_;
  std::vector<PointBlock> points_;
  std::vector<View> views_;  ///< the free ones first
  std::unordered_map<KeyframeId, std::size_t> view_index_;
  std::deque<ReprojectionCost> reprojections_;
  std::deque<CalibratingCost> calibratings_;
  std::optional<Lens> lens_;
  std::vector<KeyframeId> link_hosts_;
  std::deque<LinkCost> links_;
  std::deque<DepthCost> depths_;
  std::deque<DistancePrior> priors_;
  ceres::CauchyLoss loss_{kernel_sigmas()};
  ceres::CauchyLoss depth_loss_{kKernelSigmas};
};

}  // namespace

void adjust_bundle(Map& map, std::span<const KeyframeId> keyframes, const AdjustmentOptions& options) {
  if (keyframes.empty()) return;
  Bundle bundle(map, keyframes, options);
  bundle.solve();
  bundle.store();
}

}  // namespace petrel
