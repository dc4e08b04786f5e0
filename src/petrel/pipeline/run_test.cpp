#include "petrel/pipeline/run.h"

#include <gmock/gmock.h>

#include <numbers>

#include "petrel/eval/trajectory_error.h"
#include "petrel/map/queries.h"
#include "petrel/pipeline/local_link.h"
#include "petrel/testing/box_world.h"
#include "petrel/testing/cameras.h"
#include "petrel/testing/data.h"
#include "petrel/testing/refusal.h"
#include "petrel/testing/replay.h"
#include "petrel/testing/taped_flight.h"
#include "petrel/testing/temp_folder.h"

namespace petrel {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::small_scene;
using testing::TapedFlight;

struct Flown {
  Map map;
  RunLog log;
  std::vector<std::string> warnings;
  Trajectory truth;
  Trajectory trajectory;

  double coverage() const { return static_cast<double>(trajectory.size()) / static_cast<double>(truth.size()); }
  TrajectoryError error(bool with_scale = false) const {
    return measure_trajectory_error(pair_by_stamp(truth, trajectory), {with_scale}).value();
  }
};

Flown fly(TapedFlight tape, Map map = {}, const std::filesystem::path& file = {}) {
  Flown flown;
  Station station(std::move(map), file);
  RunOptions options;
  options.warn = [&](const std::string& line) { flown.warnings.push_back(line); };
  flown.log = run_recording(tape, *link_in_lock_step(station, tape.rig()), options);
  flown.map = station.map();
  flown.truth = tape.truth;
  flown.trajectory = flown.log.result.trajectory;
  return flown;
}

TapedFlight room_with_imu(double offset_s = 0) {
  sim::Scene scene = small_scene("room", 12);
  scene.sensors.has_imu = true;
  scene.sensors.imu.time_offset_s = offset_s;
  return TapedFlight(scene);
}

TEST(Run, MapsARoomThroughEveryLens) {
  for (const Camera& camera : testing::sample_cameras()) {
    sim::Scene scene = small_scene("room", 6);
    scene.sensors.camera.intrinsics = camera.intrinsics();
    const Flown flown = fly(TapedFlight(scene));
    EXPECT_EQ(flown.coverage(), 1);
    EXPECT_LT(flown.error(true).ate_m.rmse, 0.005 * flown.error().path_length_m)
        << to_string(camera.intrinsics().model);
  }
}

TEST(Run, IsMetricByStereoOrByDepth) {
  for (const bool is_stereo : {true, false}) {
    sim::Scene scene = small_scene("room", 6);
    (is_stereo ? scene.sensors.has_stereo : scene.sensors.has_depth) = true;
    const Flown flown = fly(TapedFlight(scene));
    EXPECT_EQ(flown.coverage(), 1);
    EXPECT_LT(flown.error().ate_m.rmse, 0.01);
  }
}

TEST(Run, CorrectsASecondCameraThatIsHalfAPixelOff) {
  sim::Scene scene = small_scene("room", 8);
  scene.sensors.has_stereo = true;
  TapedFlight tape(scene);
  Camera& second = tape.stated_rig.cameras[1].camera;
  const Intrinsics truth = second.intrinsics();
  second = second.changed(0.5 / truth.fx * Vec6::Unit(2));
  const Flown flown = fly(tape);
  EXPECT_NEAR(flown.map.flight(0).rig.cameras[1].camera.intrinsics().cx, truth.cx, 0.1);
  EXPECT_LT(flown.error().ate_m.rmse, 0.01);
}

// Backwards, this flight lifts off from planks that are too near for the two cameras to match.
TEST(Run, KeepsAStereoScaleThroughARealTakeOff) {
  const std::filesystem::path path = testing::data_path("euroc-mh01-stereo");
  PETREL_SKIP_WITHOUT(path);
  RunOptions options;
  options.warn = [](const std::string&) {};
  for (const auto& sensors : std::vector<std::vector<std::string>>{{"stereo"}, {"stereo", "imu"}}) {
    const std::unique_ptr<Recording> recording = open_recording(path, {{}, sensors, options.warn});
    std::vector<Capture> all;
    while (std::optional<Capture> capture = recording->next()) all.push_back(std::move(*capture));
    all.erase(all.begin(), all.end() - 120);
    const auto score = testing::Replay(recording->rig(), all, {"backwards", 0, 1, true}).run(read_truth(path), options);
    EXPECT_EQ(score.coverage, 1);
    EXPECT_LT(score.ate_m, 0.01) << sensors.back();
  }
}

TEST(Run, TakesItsScaleFromOdometryWhenItSetsOffSideways) {
  sim::Scene scene = small_scene("room", 8);
  scene.sensors.has_odometry = true;
  scene.sensors.odometry.underestimate = 0;
  EXPECT_LT(fly(TapedFlight(scene)).error().ate_m.rmse, 0.03);
}

TEST(Run, FindsScaleGravityAndClockOffsetByTheImu) {
  const Flown flown = fly(room_with_imu(-0.03));
  EXPECT_LT(flown.error().ate_m.rmse, 0.03);
  EXPECT_GT((flown.error().truth_from_estimate.rotation * Vec3::UnitZ()).z(), std::cos(0.02));
  EXPECT_NEAR(flown.map.flight(0).time_offset_s, -0.03, 0.002);
  EXPECT_THAT(flown.warnings, ElementsAre(HasSubstr("ms late")));
}

TEST(Run, NamesAWrongUnitOrMounting) {
  const TapedFlight clean = room_with_imu();
  const auto refusal_with = [&](double gyro_gain, double accel_gain, const Pose& mount) {
    TapedFlight tape = clean;
    tape.stated_rig.cameras[0].body_from_camera = mount;
    for (Capture& capture : tape.captures) {
      for (ImuSample& sample : capture.samples.imu)
        sample = {sample.t_ns, gyro_gain * sample.gyro, accel_gain * sample.accel};
    }
    return testing::refusal_of([&] { fly(tape); });
  };
  const Pose mount = clean.rig().body_from_camera();
  EXPECT_THAT(refusal_with(180 / std::numbers::pi, 1, mount), HasSubstr("degrees a second"));
  EXPECT_THAT(refusal_with(1, 1 / kGravity, mount), HasSubstr("counts in g"));
  EXPECT_THAT(refusal_with(1, 1, mount.inverse()), HasSubstr("inverted"));
}

TEST(Run, BridgesASecondOfDarknessByTheImu) {
  TapedFlight tape = room_with_imu();
  tape.darken(160, 180);
  const Flown flown = fly(tape);
  EXPECT_EQ(flown.coverage(), 1);
  EXPECT_LT(flown.error().ate_m.rmse, 0.04);
  EXPECT_THAT(flown.warnings, ElementsAre(HasSubstr("bridged")));
}

TEST(Run, HoldsStillAndStopsGrowingInAHover) {
  sim::Scene scene = small_scene("room", 8);
  scene.sensors.has_imu = true;
  scene.flight.hover_s = 25;
  const Flown flown = fly(TapedFlight(scene));
  EXPECT_LT(flown.error().ate_m.max, 0.05);
  EXPECT_LT(flown.map.keyframes().rbegin()->second.t_ns - flown.truth[0].t_ns, to_nanoseconds(12));
}

Flown fly_corridor_with_short_odometry(std::uint64_t seed, int laps) {
  sim::Scene scene = small_scene("corridor", std::nullopt, seed, laps);
  scene.sensors.camera.rate_hz = 10;
  scene.sensors.has_odometry = scene.sensors.has_height = true;
  scene.sensors.odometry.underestimate = 0.15;
  return fly(TapedFlight(scene));
}

void expect_only_true_loops(const Flown& flown) {
  const auto place_at = [&](std::int64_t t_ns) {
    return std::ranges::find(flown.truth, t_ns, &StampedPose::t_ns)->world_from_camera.translation;
  };
  for (const Loop& loop : flown.map.loops()) EXPECT_LT((place_at(loop.t_ns) - place_at(loop.earlier_t_ns)).norm(), 3);
}

// A lap that hardly drifts finds the old landmarks where it expects them, and needs no loop. This seed's lap drifts.
TEST(Run, ClosesOnlyTheTrueLoopOfACorridorWhoseSidesLookAlike) {
  const Flown flown = fly_corridor_with_short_odometry(4, 2);
  EXPECT_LT(flown.error().ate_m.rmse, 0.3);
  EXPECT_NEAR(flown.map.flight(0).odometry_scale, 1 / 0.85, 0.03);
  const std::int64_t half_way_ns = flown.truth[flown.truth.size() / 2].t_ns;
  const auto is_of_second_lap = [&](const auto& entry) { return entry.second.t_ns > half_way_ns; };
  EXPECT_LT(std::ranges::count_if(flown.map.keyframes(), is_of_second_lap), flown.map.keyframes().size() / 5);
  EXPECT_FALSE(flown.map.loops().empty());
  expect_only_true_loops(flown);
}

// Five metres before this seed's lap ends, the view is much like that from its start, and drift could be as long.
TEST(Run, DoesNotJumpAlongACorridorToALookalike) {
  const Flown flown = fly_corridor_with_short_odometry(26, 1);
  EXPECT_LT(flown.error().ate_m.rmse, 0.7);
  expect_only_true_loops(flown);
}

TEST(Run, StartsAnewWhenLostAndJoinsTheMapsWhenTheyMeet) {
  TapedFlight tape(small_scene("room", 30, 1, 2));
  tape.darken(120, 220);
  const Flown flown = fly(tape);
  EXPECT_EQ(started_submaps(flown.map).size(), 1);
  EXPECT_EQ(std::ranges::count(flown.map.loops(), true, &Loop::joins_submaps), 1);
  EXPECT_GE(flown.trajectory.size(), flown.truth.size() - 110);
  EXPECT_LT(flown.error(true).ate_m.rmse, 0.02);
  EXPECT_GE(flown.log.resets, 2);
}

TEST(Run, FindsItselfInAMapThatWasSavedWhileLost) {
  const testing::TempFolder folder;
  sim::Scene scene = small_scene("room", 10);
  scene.sensors.has_depth = true;
  TapedFlight survey(scene);
  survey.darken(170, survey.captures.size());
  fly(survey, {}, folder / "map.petrel");

  scene.sensors.has_depth = false;
  scene.sensors.camera.intrinsics = testing::sample_cameras()[1].intrinsics();
  TapedFlight tape(scene);
  tape.position = 90;
  const Flown flown = fly(tape, read_map(folder / "map.petrel"));
  EXPECT_LT(flown.map.loops().at(0).t_ns, flown.truth[100].t_ns);
  EXPECT_NEAR(flown.error().best_scale, 1, 0.02);
}

TEST(Run, InventsNoMapFromDarknessStillnessOrPureRotation) {
  for (const auto& [gain, turn] : {std::pair(0.0, 0.0), std::pair(1.0, 0.0), std::pair(1.0, 0.03)}) {
    TapedFlight tape(small_scene("room", 3));
    Pose pose;
    for (Capture& capture : tape.captures) {
      pose.rotation *= rotation_exp({0, turn, 0});
      capture.frame.image = testing::view_of_box(tape.rig().camera(), pose, gain);
    }
    const Flown flown = fly(tape);
    EXPECT_TRUE(flown.trajectory.empty());
    for (const StampedPose& live : flown.log.live) ASSERT_TRUE(live.world_from_camera.is_finite());
  }
}

}  // namespace
}  // namespace petrel
