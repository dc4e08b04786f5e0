#include "petrel/io/mission_plan.h"

#include <set>

#include "petrel/base/angles.h"
#include "petrel/files/text.h"
#include "petrel/io/yaml_file.h"

namespace petrel {
namespace {

constexpr double kMaxFromHomeM = 10000;

/// MAVLink's MAV_CMD.
enum MavCommand {
  kNavWaypoint = 16,
  kNavLoiterUnlimited = 17,
  kNavLoiterTime = 19,
  kNavReturnToLaunch = 20,
  kNavLand = 21,
  kNavTakeoff = 22,
  kNavSplineWaypoint = 82,
  kNavDelay = 93,
  kNavLast = 95,
  kDoJump = 177,
  kDoChangeSpeed = 178,
};

class MissionReader {
 public:
  explicit MissionReader(const YamlValue& mission) {
    const YamlValue& home = mission.at("plannedHomePosition");
    const std::vector<double> numbers = home.numbers(3);
    home_ = {numbers[0], numbers[1], numbers[2]};
    check_on_earth(home, home_.x(), home_.y());
    if (const YamlValue* speed = mission.find("hoverSpeed")) set_speed(*speed, speed->number());
    for (const YamlValue& item : mission.at("items").children) read_item(item);
  }

  std::vector<Waypoint> waypoints;
  std::set<std::string> passed_over;

 private:
  static void check_on_earth(const YamlValue& value, double latitude, double longitude) {
    if (std::abs(latitude) > 90 || std::abs(longitude) > 180)
      throw value.error("({}, {}) is no latitude and longitude", latitude, longitude);
  }

  void set_speed(const YamlValue& value, double speed_mps) {
    if (speed_mps < 0.01 || speed_mps > 50) throw value.error("the speed is {} m/s, but must be 0.01 to 50", speed_mps);
    speed_mps_ = speed_mps;
  }

  void read_item(const YamlValue& item) {
    if (item.at("type").word() == "simpleitem") return read_command(item);
    if (item.at("type").word() != "complexitem")
      throw item.error("type is {}, but must be SimpleItem or ComplexItem", excerpt(item.at("type").scalar));
    const YamlValue* transects = item.find("TransectStyleComplexItem");
    if (transects == nullptr) {
      throw item.error("{} cannot be flown: of the patterns, only surveys and corridor scans list their waypoints",
                       excerpt(item.at("complexItemType").scalar));
    }
    for (const YamlValue& inner : transects->at("Items").children) read_command(inner);
  }

  /// Counted from 1, as MAVLink does. Empty for null, which leaves a value as it is.
  static std::optional<double> parameter(const YamlValue& item, std::size_t number) {
    // Older plans keep the last three apart.
    const YamlValue* coordinate = number > 4 ? item.find("coordinate") : nullptr;
    const YamlValue& list = coordinate != nullptr ? *coordinate : item.at("params");
    const std::size_t index = number - (coordinate != nullptr ? 5 : 1);
    if (index >= list.children.size()) throw list.error("{} has only {} values", list.key, list.children.size());
    const YamlValue& value = list.children[index];
    return value.kind == YamlValue::Kind::kEmpty ? std::nullopt : std::optional(value.number());
  }

  void read_command(const YamlValue& item) {
    const int command = item.at("command").integer();
    const Vec3 last = waypoints.empty() ? Vec3(0, 0, 0) : waypoints.back().position;
    switch (command) {
      case kNavWaypoint:
      case kNavSplineWaypoint:
      case kNavLoiterTime:
      case kNavLoiterUnlimited:
        if (command == kNavLoiterUnlimited || parameter(item, 1).value_or(0) > 0)
          passed_over.insert("waiting at a waypoint");
        return add(item, position_of(item, last), command == kNavWaypoint ? parameter(item, 4) : std::nullopt);
      case kNavTakeoff:
        return add(item, position_of(item, last), std::nullopt);
      case kNavLand:
        return add(item, {position_of(item, last).x(), position_of(item, last).y(), last.z()}, std::nullopt);
      case kNavReturnToLaunch:
        return add(item, {0, 0, last.z()}, std::nullopt);
      case kDoChangeSpeed:
        if (const double speed = parameter(item, 2).value_or(-1); speed > 0) set_speed(item, speed);
        return;
      default:
        if ((command <= kNavLast && command != kNavDelay) || command == kDoJump) {
          throw item.error("command {} steers in a way that cannot be simulated; use waypoints instead", command);
        }
        passed_over.insert(fmt::format("command {}", command));
    }
  }

  /// On the plane that touches the WGS 84 ellipsoid at home. Latitude and longitude of zero mean "where it is".
  Vec3 position_of(const YamlValue& item, const Vec3& last) const {
    constexpr double kEquatorM = 6378137;
    constexpr double kEccentricity2 = 6.69437999014e-3;
    const double latitude = parameter(item, 5).value_or(0);
    const double longitude = parameter(item, 6).value_or(0);
    check_on_earth(item, latitude, longitude);
    Vec3 position = last;
    if (latitude != 0 || longitude != 0) {
      const double w2 = 1 - kEccentricity2 * std::pow(std::sin(home_.x() * kRadiansPerDegree), 2);
      const double east_radius = kEquatorM / std::sqrt(w2);
      position.x() = std::remainder(longitude - home_.y(), 360) * kRadiansPerDegree * east_radius *
                     std::cos(latitude * kRadiansPerDegree);
      position.y() = (latitude - home_.x()) * kRadiansPerDegree * east_radius * (1 - kEccentricity2) / w2;
    }

    const int frame = item.at("frame").integer();
    const bool is_above_sea = frame == 0 || frame == 5;
    if (!is_above_sea && frame != 3 && frame != 6) {
      throw item.error("frame is {}, but altitudes must be relative to home (3) or to sea level (0)", frame);
    }
    if (const std::optional<double> altitude = parameter(item, 7))
      position.z() = *altitude - (is_above_sea ? home_.z() : 0);
    if (position.norm() > kMaxFromHomeM)
      throw item.error("lies {:.0f} m from home, but the limit is {}", position.norm(), kMaxFromHomeM);
    return position;
  }

  void add(const YamlValue& item, const Vec3& position, std::optional<double> heading_deg) {
    if (!waypoints.empty() && (position - waypoints.back().position).norm() < 0.05) return;
    waypoints.push_back({position, speed_mps_, {}, item.place});
    // Planners write 0 where no heading was chosen.
    if (heading_deg.value_or(0) != 0) waypoints.back().yaw_rad = (90 - *heading_deg) * kRadiansPerDegree;
  }

  Vec3 home_;  ///< latitude, longitude, metres above the sea
  double speed_mps_ = 5;
};

}  // namespace

std::vector<Waypoint> read_mission_plan(const std::filesystem::path& path, const WarningSink& warn) {
  const YamlValue root = read_yaml(path);
  const YamlValue* type = root.find("fileType");
  if (type == nullptr || type->word() != "plan")
    throw root.error("is no QGroundControl plan: its fileType must be \"Plan\"");
  MissionReader mission(root.at("mission"));
  std::string list;
  for (const std::string& what : mission.passed_over) list += (list.empty() ? "" : ", ") + what;
  if (warn && !list.empty()) warn(fmt::format("{}: not simulated: {}", path.string(), list));
  return std::move(mission.waypoints);
}

}  // namespace petrel
