#include "petrel/scenario/scene_file.h"

#include <algorithm>

#include "petrel/base/angles.h"
#include "petrel/files/text.h"
#include "petrel/io/calibration.h"
#include "petrel/io/mission_plan.h"
#include "petrel/io/model_file.h"
#include "petrel/io/sensor_set.h"
#include "petrel/io/yaml_file.h"
#include "petrel/scenario/model_world.h"
#include "petrel/scenario/scene_groups.h"

namespace petrel {
namespace {

constexpr std::size_t kMaxWaypoints = 10000;

/// The other keys at the top hold the groups of `apply_scene_groups`.
constexpr std::array<std::string_view, 19> kTopKeys{
    "world", "model",   "model_scale", "model_up",    "objects", "waypoints", "plan",    "home",  "speed_mps", "laps",
    "seed",  "sensors", "noise",       "calibration", "start",   "goal",      "explore", "fence", "mesh"};
constexpr std::array<std::string_view, 10> kGroupKeys{"flight",   "camera", "thermal", "depth", "imu",
                                                      "odometry", "height", "light",   "cloud", "fly"};

double number_within(const YamlValue& value, double low, double high) {
  if (value.number() < low || value.number() > high)
    throw value.error("{} is {}, but must be {} to {}", value.key, value.scalar, low, high);
  return value.number();
}

int integer_within(const YamlValue& value, int low, int high) {
  number_within(value, low, high);
  return value.integer();
}

std::vector<std::string> words(const YamlValue& list) {
  if (list.kind != YamlValue::Kind::kList) throw list.error("{} must be a list in square brackets", list.key);
  std::vector<std::string> result;
  for (const YamlValue& item : list.children) result.push_back(item.word());
  return result;
}

Vec3 position_of(const YamlValue& value, const std::vector<double>& numbers) {
  const Vec3 position(numbers[0], numbers[1], numbers[2]);
  if (position.cwiseAbs().maxCoeff() > sim::kMaxCoordinateM) {
    throw value.error("{} has a coordinate of {} m, but the limit is {}", value.key, position.cwiseAbs().maxCoeff(),
                      sim::kMaxCoordinateM);
  }
  return position;
}

class SceneFile {
 public:
  SceneFile(const std::filesystem::path& path, WarningSink warn, bool is_flown)
      : folder_(path.parent_path()), root_(read_yaml(path)), warn_(std::move(warn)), is_flown_(is_flown) {}

  sim::Scene read(std::optional<std::uint64_t> seed, std::optional<int> laps) const {
    check_keys();
    if (const YamlValue* value = root_.find("seed"); value != nullptr && !seed)
      seed = integer_within(*value, 0, kMaxSeed);
    if (const YamlValue* value = root_.find("laps"); value != nullptr && !laps)
      laps = integer_within(*value, 1, kMaxLaps);
    const bool has_route = root_.find("waypoints") != nullptr || root_.find("plan") != nullptr;

    sim::Scene scene = read_world(seed.value_or(1), has_route ? 1 : laps.value_or(1));
    if (has_route) {
      scene.route = read_route(laps.value_or(1));
    }
    read_task(scene, has_route);
    if (const YamlValue* speed = root_.find("speed_mps")) {
      for (Waypoint& waypoint : scene.route.waypoints) waypoint.speed_mps = number_within(*speed, kMinSpeed, kMaxSpeed);
    }
    read_sensors(scene.sensors);
    read_settings(scene);
    return scene;
  }

 private:
  void check_keys() const {
    if (root_.kind != YamlValue::Kind::kMap)
      throw root_.error("is no scene file: that holds lines like \"world: room\"");
    for (const YamlValue& value : root_.children) {
      const std::string key = lower_case(value.key);
      if (std::ranges::count(kGroupKeys, key.substr(0, key.find('.'))) > 0) continue;
      if (std::ranges::count(kTopKeys, key) == 0) {
        std::string known;
        for (const std::string_view name : kTopKeys) known += fmt::format("{}, ", name);
        for (const std::string_view name : kGroupKeys)
          known += fmt::format("{}{}", name, name == kGroupKeys.back() ? "" : ", ");
        throw value.error("{} is no key of a scene; those are {}", excerpt(value.key), known);
      }
      if (value.kind == YamlValue::Kind::kEmpty) throw value.error("{} has no value", value.key);
    }

    const auto forbid = [&](std::string_view key, bool is_wrong, std::string_view reason) {
      if (const YamlValue* value = root_.find(key); value != nullptr && is_wrong)
        throw value->error("{} {}", key, reason);
    };
    const auto has = [&](std::string_view key) { return root_.find(key) != nullptr; };
    if (!has("world") && !has("model")) throw root_.error("must name a built-in world or a model");
    forbid("model", has("world"), "and world are both given; keep one");
    forbid("plan", has("waypoints"), "and waypoints are both given; keep one");
    forbid("model", !has("waypoints") && !has("plan") && !has("start"), "needs waypoints or a plan to fly, or a start");
    for (const char* key : {"start", "goal"})
      forbid(key, has("waypoints") || has("plan"), "cannot go with waypoints or a plan; keep one");
    forbid("start", has("model") && !has("goal") && !has("explore"), "needs a goal, or explore: true");
    for (const char* key : {"goal", "mesh"})
      forbid(key, has("explore") && root_.at("explore").boolean(), "cannot go with explore: true");
    forbid("explore", !is_flown_, "is for petrel fly; petrel sim needs a path");
    forbid("home", !has("plan"), "means nothing without a plan");
    for (const char* key : {"model_scale", "model_up", "objects"})
      forbid(key, !has("model"), "means nothing without a model");
  }

  /// Puts the line of `value` before whatever `read` throws.
  template <typename Read>
  static auto blaming(const YamlValue& value, const Read& read) {
    try {
      return read();
    } catch (const Error& fault) {
      throw value.error("{}", fault.what());
    }
  }

  std::filesystem::path file_named(const YamlValue& value) const {
    if (value.kind != YamlValue::Kind::kScalar) throw value.error("{} must be the name of a file", value.key);
    std::string name = value.scalar;
    std::ranges::replace(name, '\\', '/');
    return folder_ / name;
  }

  sim::Scene read_world(std::uint64_t seed, int laps) const {
    if (const YamlValue* world = root_.find("world")) {
      const std::string name = world->word();
      sim::Scene scene = blaming(*world, [&] { return sim::built_in_scene(name, seed, laps); });
      if (is_flown_) sim::set_up_trial(scene, name);
      return scene;
    }
    ModelPlacement placement;
    if (const YamlValue* scale = root_.find("model_scale")) placement.scale = number_within(*scale, 1e-6, 1e6);
    if (const YamlValue* objects = root_.find("objects")) placement.objects = words(*objects);
    if (const YamlValue* up = root_.find("model_up")) {
      if (up->word() != "y" && up->word() != "z")
        throw up->error("model_up is {}, but must be y or z", excerpt(up->scalar));
      placement.is_y_up = up->word() == "y";
    }
    const std::filesystem::path file = file_named(root_.at("model"));
    return blaming(root_.at("model"), [&] { return scene_of_model(file, placement, seed, warn_); });
  }

  static Waypoint read_waypoint(const YamlValue& item, double speed_mps) {
    const std::vector<double> numbers = item.kind == YamlValue::Kind::kList ? item.numbers() : std::vector<double>();
    if (numbers.size() != 3 && numbers.size() != 4)
      throw item.error("a waypoint must be [x, y, z] or [x, y, z, yaw_deg]");
    return {position_of(item, numbers), speed_mps,
            numbers.size() == 4 ? std::optional(numbers[3] * kRadiansPerDegree) : std::nullopt, item.place};
  }

  static std::vector<Waypoint> read_waypoints(const YamlValue& list, double speed_mps) {
    if (list.kind != YamlValue::Kind::kList) throw list.error("waypoints must be a list of [x, y, z]");
    std::vector<Waypoint> waypoints;
    for (const YamlValue& item : list.children) waypoints.push_back(read_waypoint(item, speed_mps));
    return waypoints;
  }

  void read_task(sim::Scene& scene, bool has_route) const {
    std::vector<Waypoint>& waypoints = scene.route.waypoints;
    sim::TrialOptions& trial = scene.trial;
    if (waypoints.empty()) waypoints.emplace_back();
    if (const YamlValue* start = root_.find("start"))
      waypoints.front() = read_waypoint(*start, waypoints.front().speed_mps);
    const YamlValue* goal = root_.find("goal");
    if (goal != nullptr) waypoints = {waypoints.front(), read_waypoint(*goal, waypoints.back().speed_mps)};
    if (has_route || goal != nullptr) {
      trial.maps_walls = std::exchange(trial.explores, false);
      trial.middle.clear();
    }
    if (has_route) trial.fence.reset();
    if (const YamlValue* explore = root_.find("explore")) {
      trial.explores = explore->boolean();
      trial.is_surveyed = trial.is_surveyed && !trial.explores;
      if (!trial.explores && waypoints.size() < 2)
        throw explore->error("explore is false, so the scene needs a goal, waypoints or a plan");
    }
    if (const YamlValue* fence = root_.find("fence")) {
      const std::vector<double> ends = fence->numbers(6);
      trial.fence = Eigen::AlignedBox3d(Vec3::Map(ends.data()), Vec3::Map(ends.data() + 3));
      if (!trial.fence->contains(waypoints.front().position))
        throw fence->error(
            "fence must be [x, y, z] of its lowest corner and then of its highest, in one list, and hold the start");
    }
    if (const YamlValue* mesh = root_.find("mesh")) {
      trial.is_surveyed = mesh->scalar == "survey";
      if (!trial.is_surveyed && mesh->scalar != "none") trial.mesh_file = file_named(*mesh).string();
    }
  }

  std::vector<Waypoint> read_plan(const YamlValue& plan, std::optional<double> speed_mps) const {
    const std::filesystem::path file = file_named(plan);
    std::vector<Waypoint> waypoints = blaming(plan, [&] { return read_mission_plan(file, warn_); });
    const YamlValue* home = root_.find("home");
    for (Waypoint& waypoint : waypoints) {
      if (home != nullptr) waypoint.position += position_of(*home, home->numbers(3));
      waypoint.speed_mps = speed_mps.value_or(waypoint.speed_mps);
    }
    return waypoints;
  }

  Route read_route(int laps) const {
    std::optional<double> speed_mps;
    if (const YamlValue* speed = root_.find("speed_mps")) speed_mps = number_within(*speed, kMinSpeed, kMaxSpeed);
    const YamlValue* plan = root_.find("plan");
    const YamlValue& source = plan != nullptr ? *plan : root_.at("waypoints");
    const std::vector<Waypoint> lap =
        plan != nullptr ? read_plan(source, speed_mps) : read_waypoints(source, speed_mps.value_or(1));
    if (lap.size() < 2 || lap.size() * laps > kMaxWaypoints) {
      throw source.error("the path has {} waypoints, but must have 2 to {}",
                         lap.size() < 2 ? lap.size() : lap.size() * laps, kMaxWaypoints);
    }

    Route route{lap};
    const bool is_closed = (lap.back().position - lap.front().position).norm() < 1e-3;
    for (int i = 1; i < laps; ++i)
      route.waypoints.insert(route.waypoints.end(), lap.begin() + (is_closed ? 1 : 0), lap.end());
    return route;
  }

  void read_sensors(sim::SensorOptions& sensors) const {
    if (const YamlValue* noise = root_.find("noise"); noise != nullptr && !noise->boolean()) sensors.make_perfect();
    if (const YamlValue* list = root_.find("sensors")) {
      for (const std::string& name : words(*list)) {
        constexpr std::array<std::string_view, 6> kNames{"mono", "stereo", "depth", "imu", "odometry", "height"};
        if (std::ranges::count(kNames, name) > 0) continue;
        throw list->error("sensors has {}, but takes only mono, stereo, depth, imu, odometry and height",
                          excerpt(name));
      }
      fit_sensors(words(*list), sensors);
    }
    if (const YamlValue* value = root_.find("calibration")) {
      const std::filesystem::path file = file_named(*value);
      const Intrinsics in = blaming(*value, [&] { return read_calibration(file).cameras[0].intrinsics; });
      if (in.width == 0 || std::max(in.width, in.height) > kMaxImageSide) {
        throw value->error("{} must state an image size of at most {} pixels a side", file.string(), kMaxImageSide);
      }
      sensors.camera.intrinsics = in;
    }
  }

  void read_settings(sim::Scene& scene) const {
    YamlValue groups = root_;
    std::erase_if(groups.children,
                  [](const YamlValue& value) { return std::ranges::count(kTopKeys, lower_case(value.key)) > 0; });
    apply_scene_groups(groups, root_, scene);
  }

  std::filesystem::path folder_;
  YamlValue root_;
  WarningSink warn_;
  bool is_flown_;
};

}  // namespace

sim::Scene read_scene_file(const std::filesystem::path& path, std::optional<std::uint64_t> seed,
                           std::optional<int> laps, const WarningSink& warn, bool is_flown) {
  if (is_model_file(path) || lower_case(path.extension().string()) == ".plan") {
    throw Error("{}: is no scene file; write one that names it, as docs/simulator.md shows", path.string());
  }
  return SceneFile(path, warn, is_flown).read(seed, laps);
}

void fit_sensors(const std::vector<std::string>& names, sim::SensorOptions& sensors) {
  const SensorSet chosen =
      names.empty() ? SensorSet() : choose_sensors(names, {true, true, true, true, true}, "the simulator");
  sensors.has_stereo = chosen.stereo;
  sensors.has_depth = chosen.depth;
  sensors.has_imu = chosen.imu;
  sensors.has_odometry = chosen.odometry;
  sensors.has_height = chosen.height;
}

}  // namespace petrel
