#include "petrel/tracking/tracker.h"

#include <algorithm>
#include <utility>

#include "petrel/base/error.h"
#include "petrel/base/time.h"
#include "petrel/tracking/odometry/methods.h"

namespace petrel {
namespace {

/// A segment opens with a few keyframes at this spacing even at rest: to be found in a map, and to start the IMU.
constexpr std::uint32_t kOpeningKeyframes = 7;
constexpr std::uint32_t kMaxStartingKeyframes = 40;
constexpr double kOpeningSpacingS = 0.2;
/// After a longer loss, even true matches may give a pose that is a metre off. The station finds the place better.
constexpr double kMaxAdriftS = 2;
/// With odometry or an IMU, a blank view is waited out this long in the hope of seeing the same landmarks again.
constexpr double kMaxBlankS = 1.5;
constexpr std::size_t kUnsentSamples = 1024;

int cells_for(const TrackerOptions& options) {
  return std::max(50, options.grid_cells * tracking_method(options.method).corner_percent / 100);
}

/// Room for a local map and the corners of the keyframes it is late by.
std::size_t capacity_for(const TrackerOptions& options) { return std::min(options.grid_cells * 3 / 2, kMaxLandmarks); }

}  // namespace

Tracker::Tracker(const Rig& rig, const TrackerOptions& options)
    : camera_(rig.camera()),
      options_(options),
      grid_(camera_.width(), camera_.height(), cells_for(options)),
      landmarks_(camera_, capacity_for(options)),
      matcher_(camera_, capacity_for(options), options.min_correlation),
      fitter_(capacity_for(options)),
      motion_(rig),
      odometry_(tracking_method(options.method).make_odometry(rig, options.depth_alignment)),
      unsent_samples_(kUnsentSamples) {
  packet_.method = options.method;
  corners_.reserve(grid_.cell_count());
  packet_.corners.reserve(grid_.cell_count());
  FrameReport& report = packet_.report;
  report.sightings.reserve(capacity_for(options));
  report.samples.imu.reserve(kUnsentSamples);
  report.samples.odometry.reserve(kUnsentSamples);
  report.samples.height.reserve(kUnsentSamples);
}

void Tracker::add(const MotionSamples& samples) {
  motion_.add(samples);
  unsent_samples_.add(samples);
}

TrackResult Tracker::track(const Frame& frame) {
  check(frame);
  seen_t_ns_ = frame.t_ns;
  pyramid_.rebuild(frame.image.view());
  if (packet_.number == 0) return coast(frame);

  const MotionModel::Prediction prediction = motion_.predict(frame.t_ns, landmarks_.median_inverse_distance());
  const MotionPrior& prior = prediction.next_from_last;
  const bool is_measured = prediction.is_measured;
  const auto match = [&](const MotionPrior& belief) {
    return matcher_.match(landmarks_, {last_pyramid_, pyramid_}, belief, fitter_);
  };
  const TrackStatus status = has_map_ ? TrackStatus::kTracking : TrackStatus::kStarting;
  const std::optional<MotionPrior> aligned = align_whole(frame, prior);
  const auto match_aligned = [&] {
    MotionFit fit = match({aligned->camera_from_reference, aligned->information + prior.information});
    fit.information += aligned->information;
    if (odometry_->is_metric()) packet_.information = fit.information;
    return fit;
  };
  if (aligned) {
    const MotionFit fit = match_aligned();
    if (3 * fit.inliers >= matcher_.sought() || matcher_.sought() < 3 * options_.min_inliers)
      return accept(frame, fit, status);
  }
  // Corners that disagree with the whole image have the last word, if they agree with each other.
  packet_.information.setZero();
  const MotionFit fit = match(prior);
  if (fit.inliers >= std::max(inliers_needed(frame.t_ns, is_measured), aligned ? matcher_.sought() / 2 : 0))
    return accept(frame, fit, status);
  if (aligned) return accept(frame, match_aligned(), status);
  return is_measured ? go_blind(frame, fit, prior.camera_from_reference) : coast(frame);
}

std::optional<MotionPrior> Tracker::align_whole(const Frame& frame, const MotionPrior& prior) {
  if (!odometry_) return std::nullopt;
  const Pose& last_from_keyframe = last_keyframe().camera_from_keyframe;
  std::optional<MotionPrior> aligned =
      odometry_->align(camera_, frame, pyramid_,
                       {{prior.camera_from_reference * last_from_keyframe, prior.information}, last_from_keyframe});
  if (aligned) aligned->camera_from_reference = aligned->camera_from_reference * last_from_keyframe.inverse();
  return aligned;
}

void Tracker::receive(const LocalMap& map) {
  SentKeyframe& sent = sent_[map.keyframe % kRemembered];
  if (sent.number != map.keyframe || map.keyframe < oldest_wanted_map_) return;
  oldest_wanted_map_ = map.keyframe + 1;
  if (map.lens && map.lens->width() == camera_.width() && map.lens->height() == camera_.height()) {
    camera_ = *map.lens;
    landmarks_.set_camera(camera_);
    matcher_.set_camera(camera_);
  }

  const LandmarkSet::Projection projection = landmarks_.adopt(map, sent.camera_from_keyframe, !has_map_, fitter_);
  for (SentKeyframe& each : sent_) each.camera_from_keyframe.translation *= projection.scale;
  sent.camera_from_keyframe = projection.camera_from_keyframe;
  if (odometry_)
    odometry_->receive(camera_, map, last_keyframe().camera_from_keyframe.inverse() * sent.camera_from_keyframe);
  const Pose world_from_camera = map.world_from_keyframe * projection.camera_from_keyframe.inverse();
  new_from_old_ = world_from_camera * motion_.world_from_camera().inverse() * new_from_old_;
  motion_.correct(map, world_from_camera, projection.scale);
  if (map.keyframe == packet_.number) {
    keyframe_landmarks_ = static_cast<int>(landmarks_.all().size());
    is_keyframe_new_ = true;
  }
  station_resets_ = map.resets;
  world_ = map.world;
  has_map_ = true;
}

void Tracker::check(const Frame& frame) const {
  if (frame.image.width() != camera_.width() || frame.image.height() != camera_.height()) {
    throw Error("a frame is {}x{}, but the camera is calibrated for {}x{}", frame.image.width(), frame.image.height(),
                camera_.width(), camera_.height());
  }
  if (seen_t_ns_ && frame.t_ns <= *seen_t_ns_) {
    throw Error("a frame is stamped {} ns, but must come after the last one at {} ns", frame.t_ns, *seen_t_ns_);
  }
}

// After a long loss the camera may be anywhere, and a dozen patches agree by chance.
int Tracker::inliers_needed(std::int64_t t_ns, bool is_measured) const {
  const bool is_adrift = is_lost_ && !is_measured && to_seconds(t_ns - motion_.t_ns()) > options_.max_coast_s;
  if (is_adrift && to_seconds(t_ns - motion_.t_ns()) > kMaxAdriftS) return kMaxLandmarks + 1;
  return is_adrift ? std::max(3 * options_.min_inliers, matcher_.sought() / 3)
                   : std::max(options_.min_inliers, matcher_.sought() / 8);
}

TrackResult Tracker::accept(const Frame& frame, const MotionFit& fit, TrackStatus status) {
  const Pose& next_from_last = fit.camera_from_reference;
  const std::span<const PointMatch> matches = matcher_.matches().first(fit.inliers > 0 ? matcher_.matches().size() : 0);
  write_report(frame.t_ns, next_from_last, matches);
  landmarks_.advance(next_from_last, matches);
  motion_.advance(next_from_last, fit.information);
  const std::uint32_t oldest = std::min(oldest_wanted_map_, packet_.number);
  for (SentKeyframe& sent : sent_) {
    if (sent.number >= oldest) sent.camera_from_keyframe = next_from_last * sent.camera_from_keyframe;
  }

  const bool is_keyframe = wants_keyframe(frame.t_ns, fit.inliers);
  if (is_keyframe) make_keyframe(frame);
  std::swap(last_pyramid_, pyramid_);
  lost_frames_ = 0;
  return result_of(status, fit.inliers, is_keyframe);
}

// A handful of matches that agree with the other sensors still help. With none, the last good frame is kept for as long
// as the view is blank.
TrackResult Tracker::go_blind(const Frame& frame, const MotionFit& fit, const Pose& predicted) {
  if (fit.inliers >= std::max(4, matcher_.sought() / 4) && fit.noise < 2)
    return accept(frame, fit, TrackStatus::kBlind);
  const bool is_blank = count_corners() < std::min(options_.min_inliers, matcher_.sought() / 4);
  const bool may_return = is_blank || (++lost_frames_ <= 2 && matcher_.sought() >= options_.min_inliers);
  if (!may_return || to_seconds(frame.t_ns - motion_.t_ns()) > kMaxBlankS) {
    return accept(frame, {predicted}, TrackStatus::kBlind);
  }
  write_report(frame.t_ns, predicted, {});
  TrackResult result = result_of(TrackStatus::kBlind, 0, false);
  result.world_from_camera = result.world_from_camera * predicted.inverse();
  return result;
}

// Keeps the last good frame for a moment, then starts a new segment on the first image with corners enough.
TrackResult Tracker::coast(const Frame& frame) {
  if (count_corners() < 2 * options_.min_inliers && !(odometry_ && odometry_->can_begin(frame)))
    return result_of(TrackStatus::kLost, 0, false);
  const bool has_waited = ++lost_frames_ > 2 && to_seconds(frame.t_ns - motion_.t_ns()) > options_.max_coast_s;
  if ((!landmarks_.all().empty() || (odometry_ && has_map_)) && !has_waited)
    return result_of(TrackStatus::kLost, 0, false);

  landmarks_.clear();
  if (odometry_) odometry_->clear();
  motion_.restart(frame.t_ns);
  has_map_ = false;
  lost_frames_ = 0;
  ++packet_.report.segment;
  write_report(frame.t_ns, {}, {});
  make_keyframe(frame);
  oldest_wanted_map_ = segment_first_keyframe_ = packet_.number;
  std::swap(last_pyramid_, pyramid_);
  return result_of(TrackStatus::kStarting, 0, true);
}

TrackResult Tracker::result_of(TrackStatus status, int inliers, bool is_keyframe) {
  is_lost_ = status == TrackStatus::kLost;
  const bool has_report = !is_lost_ && !is_keyframe;
  return {status,
          motion_.world_from_camera(),
          inliers,
          resets(),
          has_report ? &packet_.report : nullptr,
          is_keyframe ? &packet_ : nullptr,
          has_map_ ? world_ : WorldKind(),
          motion_.twist(),
          std::exchange(new_from_old_, {})};
}

int Tracker::count_corners() {
  grid_.clear();
  corners_.clear();
  grid_.detect(pyramid_, corners_);
  return static_cast<int>(corners_.size());
}

bool Tracker::wants_keyframe(std::int64_t t_ns, int inliers) {
  // Some of a keyframe's landmarks are never found again; that alone is no reason for the next one.
  if (std::exchange(is_keyframe_new_, false)) keyframe_landmarks_ = std::max(inliers, keyframe_landmarks_ * 2 / 3);

  const Pose& motion = last_keyframe().camera_from_keyframe;
  const double parallax = motion.translation.norm() * landmarks_.median_inverse_distance();
  if (parallax > options_.keyframe_parallax * (has_map_ ? thrift_ : 0.5)) return true;

  if (odometry_ && odometry_->overlap() < std::pow(options_.keyframe_survival, 1.5 * thrift_)) return true;

  const bool has_waited = to_seconds(t_ns - last_keyframe().t_ns) > kOpeningSpacingS;
  const bool is_opening = packet_.number + 1 - segment_first_keyframe_ < kOpeningKeyframes;
  if (has_waited && is_opening && (!has_map_ || motion_.awaits_imu_start())) return true;
  // A vehicle that stood still through those needs as many once it moves.
  if (has_waited && motion_.awaits_imu_start() && parallax > 0.1 * options_.keyframe_parallax &&
      packet_.number - segment_first_keyframe_ < kMaxStartingKeyframes)
    return true;
  if (inliers < options_.min_inliers) return has_waited && count_corners() > inliers + options_.min_inliers;
  return inliers < std::pow(options_.keyframe_survival, thrift_) * keyframe_landmarks_;
}

void Tracker::write_report(std::int64_t t_ns, const Pose& next_from_last, std::span<const PointMatch> matches) {
  FrameReport& report = packet_.report;
  report.t_ns = t_ns;
  report.keyframe = packet_.number;
  report.keyframe_from_camera = (next_from_last * last_keyframe().camera_from_keyframe).inverse();
  report.samples = unsent_samples_.samples();
  unsent_samples_.clear();
  report.sightings.clear();
  for (const PointMatch& match : matches) {
    if (!match.is_inlier) continue;
    report.sightings.push_back(
        {landmarks_.all()[match.index].id, match.pixel.cast<float>(), match.covariance.cast<float>()});
  }
}

void Tracker::make_keyframe(const Frame& frame) {
  if (odometry_) odometry_->set_keyframe(camera_, frame, pyramid_, last_keyframe().camera_from_keyframe);
  ++packet_.number;
  last_keyframe() = {packet_.number, frame.t_ns, {}};
  packet_.frame = frame;

  grid_.clear();
  for (const Sighting& sighting : packet_.report.sightings) grid_.take(sighting.pixel.cast<double>());
  corners_.clear();
  grid_.detect(pyramid_, corners_);
  packet_.corners.clear();
  for (const Corner& corner : corners_) {
    const FreshCorner fresh{kFreshBit | next_id_++, corner};
    if (landmarks_.add_fresh(fresh, Patch::cut(pyramid_, corner), packet_.number)) packet_.corners.push_back(fresh);
  }
  keyframe_landmarks_ = static_cast<int>(packet_.report.sightings.size() + packet_.corners.size());
  is_keyframe_new_ = true;
}

}  // namespace petrel
