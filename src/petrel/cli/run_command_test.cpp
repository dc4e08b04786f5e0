#include <fmt/core.h>

#include <algorithm>

#include "petrel/eval/trajectory_error.h"
#include "petrel/io/maps/map_file.h"
#include "petrel/io/recording.h"
#include "petrel/io/trajectory_file.h"
#include "petrel/testing/command_line.h"
#include "petrel/testing/data.h"
#include "petrel/testing/numeric.h"
namespace petrel {
namespace {

namespace fs = std::filesystem;
using testing::expect_refusal;
using testing::expect_success;
using ::testing::HasSubstr;
using testing::json_number;

/// 80 real frames from Debian's visp-images-data.
class Footage : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(testing::run_program({"scripts/make-cube-recording.sh", cube}).exit_code, 0); }

  testing::TempFolder folder;
  fs::path cube = folder / "cube";
  fs::path out = folder / "out";
};

TEST_F(Footage, GivesEveryOutputAndTheSameBytesTwice) {
  EXPECT_THAT(expect_success({"run", cube, "-o", out}), HasSubstr("report.html"));
  expect_success({"run", cube, "-o", folder / "again"});
  EXPECT_GE(json_number(folder.read("out/summary.json"), "tracked_frames"), 76);
  for (const char* name : {"trajectory.txt", "live.txt", "map.ply"}) {
    EXPECT_GT(folder.read(out / name).size(), 1000);
    EXPECT_EQ(folder.read(out / name), folder.read(folder / "again" / name));
  }
  EXPECT_EQ(std::distance(fs::directory_iterator(out), {}), 6);
}

TEST_F(Footage, RunsInRealTimePastAMissingFrame) {
  fs::remove(cube / "rgb/image.0040.pgm");
  const testing::ProgramResult result = testing::petrel({"run", cube, "-o", out, "--realtime"});
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.err, HasSubstr("image.0040.pgm"));
  EXPECT_GE(json_number(folder.read("out/summary.json"), "tracked_frames"), 75);
}

TEST_F(Footage, FinishesItsOutputsWhenInterrupted) {
  const std::string script =
      R"("$0" run "$1" -o "$2" --realtime & for i in $(seq 3000); do [ -e "$2/map.petrel" ] && break; sleep 0.01; done; kill $!; wait $!)";
  EXPECT_EQ(testing::run_program({"sh", "-c", script, PETREL_PROGRAM, cube, out}).exit_code, 130);
  EXPECT_LT(json_number(folder.read("out/summary.json"), "frames"), 80);
  EXPECT_EQ(read_map(out / "map.petrel").flights().size(), 1);
}

TEST_F(Footage, SaysWhyItNeverTracked) {
  folder.write("cube/rgb.txt", "0 rgb/image.0000.pgm\n1 rgb/image.0000.pgm\n2 rgb/image.0000.pgm\n");
  const testing::ProgramResult result = testing::petrel({"run", cube, "-o", out});
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.err, HasSubstr("too little parallax"));
}

TEST_F(Footage, IsRefusedAtTheStartByName) {
  expect_refusal({"run", cube, "-o", cube / "rgb.txt" / "out"}, "rgb.txt/out");
  fs::create_directory(folder / "empty");
  expect_refusal({"run", folder / "empty", "-o", out}, "empty");
  const fs::path other =
      folder.write("other.yaml", "model: pinhole\nwidth: 640\nheight: 480\nfx: 500\nfy: 500\ncx: 320\ncy: 240\n");
  expect_refusal({"run", cube, "-o", out, "--calib", other}, "640x480");
  expect_refusal({"run", cube, "-o", out, "--map", other}, "not a Petrel map");
  fs::remove(cube / "camera.yaml");
  expect_refusal({"run", cube, "-o", out}, "camera.yaml");
  EXPECT_FALSE(fs::exists(out));
}

TEST_F(Footage, ExtendsACopyOfASavedMap) {
  expect_success({"run", cube, "-o", out});
  const std::string saved = folder.read("out/map.petrel");
  expect_refusal({"run", cube, "-o", out, "--map", out / "map.petrel"}, "never changed");
  expect_success({"run", cube, "-o", folder / "more", "--map", out / "map.petrel"});
  EXPECT_EQ(folder.read("out/map.petrel"), saved);
  EXPECT_THAT(expect_success({"info", folder / "more/map.petrel"}), HasSubstr("Join      flight 1"));
}

TEST_F(Footage, ExportsItsMapInEveryForm) {
  expect_success({"run", cube, "-o", out});
  const Trajectory poses = read_trajectory(out / "trajectory.txt").poses;
  for (const char* name : {"a.txt", "a.kitti", "a.csv", "a.ply", "a.pcd", "colmap"})
    expect_success({"export", out / "map.petrel", "-o", folder / name});
  for (const char* name : {"a.txt", "a.kitti", "a.csv"}) {
    const Trajectory exported = read_trajectory(folder / name).poses;
    ASSERT_EQ(exported.size(), poses.size());
    EXPECT_LT(testing::apart(exported.back().world_from_camera, poses.back().world_from_camera), 1e-6) << name;
  }
  const double points = json_number(folder.read("out/summary.json"), "points");
  EXPECT_EQ(folder.read("a.ply").size(), folder.read("out/map.ply").size());
  EXPECT_THAT(folder.read("a.pcd"), HasSubstr(fmt::format("POINTS {}\n", points)));
  EXPECT_THAT(folder.read("colmap/cameras.txt"), HasSubstr("384 288"));
  EXPECT_GT(std::ranges::count(folder.read("colmap/points3D.txt"), '\n'), 0.9 * points);
  expect_refusal({"export", out / "map.petrel", "-o", folder / "a.xyz"}, "--format");
}

TEST(RunCommand, KeepsTheEarlierMapWhenAFaultShowsInMidRun) {
  const testing::TempFolder folder;
  expect_success(
      {"sim", "room", "--size", "160x120", "--duration", "3", "--sensors", "mono,imu", "-o", folder / "room"});
  std::string rows;
  for (std::int64_t i = 0; i < 700; ++i) rows += fmt::format("{},0,0,0,0,0,1\n", 1'000'000'000'000 + i * 5'000'000);
  folder.write("room/mav0/imu0/data.csv", rows);
  folder.write("out/map.petrel", "earlier");
  expect_refusal({"run", folder / "room", "-o", folder / "out"}, "counts in g");
  EXPECT_EQ(folder.read("out/map.petrel"), "earlier");
}

struct Bound {
  const char* recording;
  const char* sensors;
  double ate_m;
  int least_loops = 0;
  int most_loops = 0;
  double loop_gap_m = 0;  ///< how far apart the ends of a loop may truly be
};

void PrintTo(const Bound& bound, std::ostream* out) { *out << bound.recording << ':' << bound.sensors; }

class Accuracy : public ::testing::TestWithParam<Bound> {};

TEST_P(Accuracy, StaysWithinItsBound) {
  const Bound& bound = GetParam();
  const fs::path recording = testing::data_path(bound.recording);
  PETREL_SKIP_WITHOUT(recording);
  const testing::TempFolder out;
  expect_success({"run", recording, "--sensors", bound.sensors, "-o", out.path()});
  const std::string summary = out.read("summary.json");
  EXPECT_GE(json_number(summary, "tracked_frames"), 0.95 * json_number(summary, "frames"));
  EXPECT_GE(json_number(summary, "loops"), bound.least_loops);
  EXPECT_LE(json_number(summary, "loops"), bound.most_loops);
  EXPECT_EQ(json_number(summary, "warnings"), 0);
  const auto pairs = pair_by_stamp(read_truth(recording), read_trajectory(out / "trajectory.txt").poses);
  EXPECT_LE(measure_trajectory_error(pairs, {bound.sensors == std::string("mono")}).value().ate_m.rmse, bound.ate_m);
  const Trajectory truth = read_truth(recording);
  const Map map = read_map(out / "map.petrel");
  for (const Loop& loop : map.loops()) {
    const Pose gap = pose_at(truth, loop.earlier_t_ns).value().inverse() * pose_at(truth, loop.t_ns).value();
    EXPECT_LT(gap.translation.norm(), bound.loop_gap_m);
    EXPECT_LT(rotation_log(gap.rotation).norm(), 1);
  }
}

INSTANTIATE_TEST_SUITE_P(
    RealRecordings, Accuracy,
    ::testing::Values(Bound{"euroc-mh05-mono", "mono", 0.06}, Bound{"euroc-mh05-mono", "mono,imu", 0.1},
                      Bound{"euroc-mh01-stereo", "stereo", 0.01}, Bound{"euroc-mh01-stereo", "stereo,imu", 0.008},
                      Bound{"kitti-06-stereo", "stereo", 0.15}, Bound{"kitchen-rgbd", "depth", 0.06},
                      Bound{"kitchen-mono", "mono", 0.05, 0, 1, 1}, Bound{"kitti-00-mono-loop", "mono", 14, 1, 1, 10}));

}  // namespace
}  // namespace petrel
