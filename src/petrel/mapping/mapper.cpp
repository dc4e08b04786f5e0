#include "petrel/mapping/mapper.h"

#include <algorithm>
#include <set>

#include "petrel/base/error.h"
#include "petrel/base/time.h"
#include "petrel/mapping/adjustment/bundle_adjustment.h"
#include "petrel/mapping/furniture/furniture_layer.h"
#include "petrel/mapping/motion/odometry_check.h"
#include "petrel/mapping/planes/plane_layer.h"
#include "petrel/mapping/points/culling.h"
#include "petrel/mapping/points/start_up.h"
#include "petrel/mapping/semantics/label_layer.h"
#include "petrel/mapping/walls/wall_layer.h"

namespace petrel {
namespace {

/// Keyframes a new landmark gets to prove itself in.
constexpr std::size_t kProbation = 3;
/// A robot's landmarks are those of a local map that may be several keyframes old.
constexpr std::size_t kBookmarkedKeyframes = 8;
constexpr int kMinStartLandmarks = 20;
/// While it flies, a submap is adjusted as a whole each time it doubles between these sizes. That finds the errors of
/// lens, clock and scale early enough to matter, at a cost that ends.
constexpr std::size_t kFirstWhole = 10;
constexpr std::size_t kMaxWhole = 170;
constexpr std::size_t kMinLensKeyframes = 20;
/// A guessed lens is refined with each of the first keyframes, before its errors get good matches thrown out.
constexpr std::uint32_t kLensSearchKeyframes = 25;
/// A keyframe that moves by more than this, in radians or shares of the scene's distance, is a reset to the robot.
constexpr double kMaxRoutineMove = 0.03;
constexpr double kMaxScaleSlip = 0.07;

std::vector<KeyframeId> movable(const Map& map, std::vector<KeyframeId> ids) {
  std::erase_if(ids, [&](KeyframeId id) { return map.keyframe(id).is_held; });
  return ids;
}

std::vector<std::unique_ptr<Layer>> make_layers(const Rig& rig, Method method, const MapperOptions& options) {
  std::vector<std::unique_ptr<Layer>> layers;
  if (method == Method::kPlanes) layers.push_back(std::make_unique<PlaneLayer>(rig.camera()));
  if (options.maps_walls) layers.push_back(std::make_unique<WallLayer>());
  if (options.furniture) layers.push_back(std::make_unique<FurnitureLayer>(options.furniture));
  if (options.segmenter) layers.push_back(std::make_unique<LabelLayer>(options.segmenter));
  return layers;
}

}  // namespace

Mapper::Mapper(Map& map, PlaceIndex& places, const Rig& rig, const MapperOptions& options)
    : Mapper(map, places, map.add_flight({rig}), 0, options) {}

Mapper::Mapper(Map& map, PlaceIndex& places, FlightId flight, TrackId first_id, const MapperOptions& options)
    : map_(map),
      places_(places),
      flight_(flight),
      options_(options),
      names_(first_id),
      builder_(rig(), options.grid_cells),
      loops_(map, places),
      frames_(map, flight),
      objects_(map, flight, options.objects) {
  const std::optional<Bookmark>& mark = map.flight(flight).bookmark;
  if (!mark || !mark->keyframe) return;
  const Keyframe& last = map.keyframe(*mark->keyframe);
  const bool is_started = map.submap(last.submap).is_started;
  chain_ = is_started ? std::vector{*mark->keyframe} : map.keyframes_in(last.submap);
  for (std::size_t i = 1; i < chain_.size(); ++i) map.keyframe(chain_[i]).motion.previous = chain_[i - 1];
  retired_ = is_started ? 1 : 0;
  next_whole_ = kFirstWhole;
  last_t_ns_ = last.t_ns;
  segment_ = mark->segment;
  keyframe_number_ = mark->keyframe_number;
  resets_ = mark->resets;
  for (const auto& [id, landmark] : mark->names) names_.add(id, landmark);
  // The other sensors' readings are not saved, and the camera alone would undo what they gave.
  if (rig().has_motion_sensors()) return;
  for (const KeyframeId id : map.keyframes_in(last.submap)) {
    if (map.keyframes().at(id).flight == flight) map.keyframe(id).is_held = false;
  }
}

void Mapper::add_frame(const FrameReport& report) {
  take_in(report);
  objects_.add_frame(report.t_ns);
  if (follows_on(report))
    frames_.add(chain_.back(), report.t_ns, report.keyframe_from_camera, names_.resolve(map_, report));
}

std::optional<LocalMap> Mapper::add_keyframe(const KeyframePacket& packet, int backlog) {
  take_up(packet.method);
  take_in(packet.report);
  follows_on(packet.report) ? continue_segment(packet) : begin_segment(packet.report);
  keyframe_number_ = packet.number;
  motion_.describe(map_, chain_);
  if (chain_.size() == 1) start_by_odometry();

  builder_.begin(map_, chain_.back(), packet.frame);
  const bool has_rescaled = check_stereo_scale();
  if (submap().is_started) builder_.associate(map_);
  add_landmarks(packet);
  const NewKeyframe fresh{chain_.back(), packet, builder_.pyramid(), chain_.size()};
  for (const auto& layer : layers_) layer->measure(map_, fresh);
  if (!submap().is_started) try_to_start(packet.frame);
  add_direct_points(packet);
  if (submap().is_started && is_turn(backlog == 0 ? effort_.adjusts_every : 3)) adjust_window();
  for (const auto& layer : layers_) layer->build(map_, fresh);
  const bool has_closed_loop = try_to_close_loop(packet.frame);
  objects_.add_keyframe(chain_.back(), packet.frame);
  if (!submap().is_started) return std::nullopt;

  const bool has_jumped = imu_.try_to_start(map_, chain_, motion_.buffer()) || has_closed_loop || has_rescaled;
  adjust_whole_when_due(has_jumped);
  if (chain_.size() > kProbation) cull_landmarks(map_, chain_[chain_.size() - 1 - kProbation]);
  retire_old_keyframes();
  LocalMap local_map = answer(packet, has_jumped);
  if (backlog == 0) objects_.update(map_.keyframe(chain_.back()).submap, resets_);
  return local_map;
}

void Mapper::finish(bool is_hurried) {
  if (chain_.empty()) return;
  std::set<SubmapId> own;
  for (const auto& [id, keyframe] : map_.keyframes()) {
    if (keyframe.flight == flight_ && map_.submap(keyframe.submap).is_started) own.insert(keyframe.submap);
  }
  for (const SubmapId id : own) {
    if (!is_hurried) adjust_whole(id, options_.final_iterations);
  }
  frames_.settle_through(chain_.back());
  for (const KeyframeId id : chain_) places_.add(id);
  objects_.finish(own);
  for (const SubmapId id : own) {
    for (const auto& layer : layers_) layer->finish(map_, id, flight_);
  }
}

Bookmark Mapper::bookmark() const {
  Bookmark mark{.segment = segment_.value_or(0), .keyframe_number = keyframe_number_, .resets = resets_};
  if (chain_.empty()) return mark;
  mark.keyframe = chain_.back();
  mark.names = names_.list(map_.landmarks_of(std::span(chain_).last(std::min(chain_.size(), kBookmarkedKeyframes))));
  return mark;
}

std::vector<std::string> Mapper::findings() const {
  std::vector<std::string> lines = objects_.findings();
  for (std::string& line : imu_.findings(map_.flight(flight_))) lines.push_back(std::move(line));
  return lines;
}

void Mapper::take_up(Method method) {
  if (std::exchange(method_, method) == method) return;
  effort_ = Effort::of(method);
  builder_ = KeyframeBuilder(rig(), static_cast<int>(effort_.landmark_share * options_.grid_cells));
  direct_.reset();
  layers_ = make_layers(rig(), method, options_);
}

void Mapper::take_in(const FrameReport& report) {
  if (last_t_ns_ && report.t_ns <= *last_t_ns_)
    throw Error("a frame is stamped {} ns, but must come after the last one at {} ns", report.t_ns, *last_t_ns_);
  last_t_ns_ = report.t_ns;
  motion_.add(report.samples);
}

// After a keyframe that the link shed, the robot's motion is unknown, as if it had been lost.
bool Mapper::follows_on(const FrameReport& report) const {
  return report.segment == segment_ && report.keyframe == keyframe_number_;
}

// A segment that never started is of no use to anyone, and a robot lost for long would pile them up.
void Mapper::begin_segment(const FrameReport& report) {
  if (!chain_.empty()) {
    frames_.settle_through(chain_.back());
    const bool is_kept = submap().is_started;
    for (const KeyframeId id : chain_) is_kept ? places_.add(id) : map_.remove_keyframe(id);
  }
  resets_ += report.segment == segment_ ? 1 : 0;
  segment_ = report.segment;
  retired_ = 0;
  next_whole_ = kFirstWhole;
  names_.forget_report();
  Keyframe keyframe;
  keyframe.t_ns = report.t_ns;
  keyframe.flight = flight_;
  keyframe.submap = map_.add_submap();
  chain_ = {map_.add_keyframe(std::move(keyframe))};
}

void Mapper::continue_segment(const KeyframePacket& packet) {
  const FrameReport& report = packet.report;
  const Keyframe& last = map_.keyframe(chain_.back());
  std::vector<LandmarkPixel> pixels = names_.resolve(map_, report);
  Keyframe keyframe;
  keyframe.t_ns = report.t_ns;
  keyframe.flight = flight_;
  keyframe.submap = last.submap;
  keyframe.world_from_camera = last.world_from_camera * report.keyframe_from_camera;
  if (submap().is_started && packet.information.isZero()) {
    keyframe.world_from_camera =
        resect(map_, rig().camera(), keyframe.world_from_camera, pixels).value_or(keyframe.world_from_camera);
  }
  // Until it knows some distances, one camera cannot tell a step from a turn, and its pose may be far off.
  const auto located = std::ranges::count_if(
      pixels, [&](const LandmarkPixel& seen) { return std::as_const(map_).landmark(seen.landmark).is_located(); });
  if (const auto counted = count_on(map_, chain_.back(), motion_.buffer().odometry_at(report.t_ns))) {
    if (located < kMinStartLandmarks || (!rig().sees_distance() && !counted->allows(keyframe.world_from_camera)))
      keyframe.world_from_camera = counted->world_from_camera;
  }
  const KeyframeId id = chain_.emplace_back(map_.add_keyframe(std::move(keyframe)));
  for (const LandmarkPixel& seen : pixels) map_.observe(seen.landmark, to_observation(id, seen.pixel, seen.covariance));
}

// Odometry holds the scale by itself. An IMU that started at rest does not.
bool Mapper::check_stereo_scale() {
  const std::optional<SecondView> second = builder_.second_view(map_);
  if (!second || !submap().is_started || rig().has_odometry || !restore_stereo_scale(map_, chain_, *second))
    return false;
  builder_.survey(map_, chain_.back());
  return true;
}

void Mapper::add_landmarks(const KeyframePacket& packet) {
  for (const FreshCorner& fresh : packet.corners) {
    if (const std::optional<LandmarkId> landmark = builder_.add_corner(map_, fresh.corner))
      names_.add(fresh.id, *landmark);
  }
  if (!submap().is_started && !rig().sees_distance()) return;
  builder_.add_own_corners(map_);
  builder_.measure_distances(map_, packet.frame);
}

void Mapper::try_to_start(const Frame& frame) {
  if (rig().sees_distance()) {
    const auto located = std::ranges::count_if(map_.keyframe(chain_.back()).landmarks,
                                               [&](LandmarkId id) { return map_.landmark(id).is_located(); });
    submap().is_started = submap().is_metric =
        located >= kMinStartLandmarks || !map_.keyframe(chain_.back()).planes.empty();
  } else if (chain_.size() > 1 && start_from_motion(map_, chain_)) {
    submap().is_started = true;
    builder_.measure_distances(map_, frame);
  }
}

// Odometry gives scale and the vertical from the first frame on, so the map begins in the odometry's frame.
void Mapper::start_by_odometry() {
  Keyframe& keyframe = map_.keyframe(chain_.back());
  if (!keyframe.motion.odometry_from_body) return;
  keyframe.world_from_camera = *keyframe.motion.odometry_from_body * rig().body_from_camera();
  submap() = {.is_started = true, .is_metric = true, .is_upright = true};
}

// A young segment has every turn.
bool Mapper::is_turn(std::uint32_t every) const { return keyframe_number_ % every == 0 || chain_.size() < kFirstWhole; }

bool Mapper::try_to_close_loop(const Frame& frame) {
  const bool was_started = submap().is_started;
  if (!options_.closes_loops || !loops_.try_to_close(chain_, builder_.pyramid(), is_turn(effort_.searches_every)))
    return false;
  builder_.survey(map_, chain_.back());
  for (const auto& layer : layers_) layer->associate(map_, chain_.back());
  if (!was_started) builder_.measure_distances(map_, frame);
  return true;
}

void Mapper::add_direct_points(const KeyframePacket& packet) {
  if (!effort_.direct || !submap().is_started) return direct_.reset();
  if (!direct_) direct_.emplace(*effort_.direct);
  direct_->add(map_, chain_.back(), packet.frame, builder_.pyramid());
}

// Past a bare corner, one camera may take up another scale, which the keyframes before the window then hold it to.
void Mapper::adjust_window() {
  const auto last = [&](std::size_t count) { return std::span(chain_).last(std::min(chain_.size(), count)); };
  const std::size_t size = effort_.share_of(options_.window_keyframes);
  adjust_bundle(map_, last(size), {});
  if (!rig().sees_distance() && is_turn(3) && std::abs(scale_against_odometry(map_, last(size)) - 1) > kMaxScaleSlip)
    adjust_bundle(map_, last(4 * size), {.iterations = 15});
}

void Mapper::adjust_whole_when_due(bool has_jumped) {
  const bool has_doubled = chain_.size() >= next_whole_ && (!rig().is_stereo() || rig().has_motion_sensors());
  next_whole_ *= has_doubled ? 2 : 1;
  if (has_jumped || has_doubled || (rig().is_lens_guessed && keyframe_number_ <= kLensSearchKeyframes)) {
    const SubmapId id = map_.keyframe(chain_.back()).submap;
    if (movable(map_, map_.keyframes_in(id)).size() <= kMaxWhole) {
      adjust_whole(id, 8);
    } else {
      adjust_window();
    }
  }
}

// A lens model that is half a pixel off changes one camera's scale by a tenth in every turn, and a pair's scale by as
// much as it changes the disparities.
void Mapper::adjust_whole(SubmapId id, int iterations) {
  const std::vector<KeyframeId> ids = movable(map_, map_.keyframes_in(id));
  AdjustmentOptions options{.iterations = effort_.share_of(iterations), .calibrates = true};
  if (options_.refines_lens &&
      (ids.size() >= (rig().is_stereo() ? kFirstWhole : kMinLensKeyframes) || rig().is_lens_guessed))
    options.lens_of = flight_;
  adjust_bundle(map_, ids, options);
}

void Mapper::retire_old_keyframes() {
  while (retired_ + options_.window_keyframes < chain_.size()) {
    const KeyframeId id = chain_[retired_];
    frames_.settle_through(id);
    if (const std::optional<KeyframeId> twin = find_twin(map_, id)) {
      skip_predecessor(map_, chain_[retired_ + 1]);
      map_.remove_keyframe(id, *twin);
      std::erase(chain_, id);
    } else {
      places_.add(id);
      ++retired_;
    }
  }
}

LocalMap Mapper::answer(const KeyframePacket& packet, bool has_jumped) {
  const KeyframeId id = chain_.back();
  const Keyframe& keyframe = map_.keyframe(id);
  if (last_answer_ && last_answer_->first == keyframe.motion.previous) {
    const Pose move = last_answer_->second.inverse() * map_.keyframe(last_answer_->first).world_from_camera;
    const double shift = move.translation.norm() * map_.median_inverse_distance(id);
    has_jumped = has_jumped || std::max(shift, rotation_log(move.rotation).norm()) > kMaxRoutineMove;
  }
  resets_ += has_jumped ? 1 : 0;
  last_answer_ = {id, keyframe.world_from_camera};

  const Flight& flight = map_.flight(flight_);
  return {packet.number,
          keyframe.t_ns,
          keyframe.world_from_camera,
          resets_,
          keyframe.motion.state,
          {to_nanoseconds(flight.time_offset_s), flight.odometry_scale, submap().ground_z},
          names_.local_map(map_, id, options_.local_map_landmarks),
          {submap().is_metric, submap().is_upright},
          rig().is_lens_guessed ? std::optional(rig().camera()) : std::nullopt,
          direct_ ? direct_->local_points(map_) : std::vector<LocalPoint>()};
}

}  // namespace petrel
