#include <algorithm>

#include "petrel/base/angles.h"
#include "petrel/files/image_file.h"
#include "petrel/io/layouts/layout.h"
#include "petrel/io/pfm.h"
#include "petrel/io/pose_text.h"
#include "petrel/io/yaml_file.h"

namespace petrel {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLogFile = "airsim_rec.txt";
constexpr float kSkyDepthM = 1000;

enum ImageType { kScene = 0, kDepthPlanar = 1, kDepthPerspective = 2 };

/// AirSim's world is north-east-down and its body forward-right-down; this turns either z up.
const Pose kUpFromDown{Quat(0, 1, 0, 0), Vec3::Zero()};

/// The images of one type from one camera.
struct ImageStream {
  std::string camera;
  int type = kScene;
  std::vector<ListedImage> images;
};

/// The rows of the log that belong to its first vehicle.
class FlightLog {
 public:
  FlightLog(const fs::path& folder, const WarningSink& warn) : folder_(folder) {
    std::vector<std::string_view> columns{"TimeStamp", "POS_X", "POS_Y", "POS_Z",    "Q_W",
                                          "Q_X",       "Q_Y",   "Q_Z",   "ImageFile"};
    const bool has_vehicles =
        lower_case(read_text(folder / kLogFile, TableReader::kMaxBytes)).find("vehiclename") != std::string::npos;
    if (has_vehicles) columns.emplace_back("VehicleName");
    TableReader table(folder / kLogFile, columns, has_vehicles);
    std::size_t repeats = 0;
    std::size_t foreign = 0;
    while (table.next()) {
      if (!table.is_ordered_by_header())
        throw table.error("a header must name TimeStamp, POS_X to POS_Z, Q_W to Q_Z and ImageFile");
      if (has_vehicles && poses.empty()) vehicle = table.text(9);
      if (has_vehicles && table.text(9) != vehicle) {
        ++foreign;
      } else if (!read_row(table)) {
        ++repeats;
      }
    }
    const std::string name = (folder / kLogFile).string();
    if (poses.empty()) throw Error("{}: has no rows of data", name);
    if (repeats > 0) warn(fmt::format("{}: left out {} rows that repeat a stamp", name, repeats));
    if (foreign > 0)
      warn(fmt::format("{}: using vehicle {}; left out {} rows of others", name, excerpt(vehicle), foreign));
  }

  std::string vehicle;
  Trajectory poses;  ///< of the vehicle, in AirSim's axes
  std::vector<ImageStream> streams;

 private:
  bool read_row(const TableReader& table) {
    const std::optional<FixedPoint> t_ns = parse_fixed_point(table.text(0), 6);
    if (!t_ns) throw table.error("TimeStamp is {}, but must be milliseconds", excerpt(table.text(0)));
    if (!poses.empty() && t_ns->value == poses.back().t_ns) return false;
    if (!poses.empty() && t_ns->value < poses.back().t_ns)
      throw table.error("TimeStamp {} is earlier than the one before", table.text(0));
    poses.push_back({t_ns->value, pose_from_row(table)});
    for (std::string_view names = table.file_name(8); !names.empty();) {
      const std::string_view name = names.substr(0, names.find(';'));
      names.remove_prefix(std::min(name.size() + 1, names.size()));
      add_image(table, std::string(trimmed(name)));
    }
    return true;
  }

  /// Named img_VEHICLE_CAMERA_TYPE_STAMP, in older versions without the vehicle.
  void add_image(const TableReader& table, const std::string& name) {
    const std::size_t stamp = name.rfind('_');
    if (!name.starts_with("img_") || stamp < 6 || name[stamp - 2] != '_') {
      throw table.error("{} must be named like img_Drone_front_center_0_1234.png", excerpt(name));
    }
    std::string camera = name.substr(4, stamp - 6);
    if (!vehicle.empty() && camera.starts_with(vehicle + '_')) camera.erase(0, vehicle.size() + 1);
    const int type = name[stamp - 1] - '0';
    // Depth saved as a picture is clipped to a byte.
    if (type != kScene && !name.ends_with(".pfm")) return;
    auto stream =
        std::ranges::find_if(streams, [&](const ImageStream& s) { return s.camera == camera && s.type == type; });
    if (stream == streams.end()) stream = streams.insert(stream, {camera, type, {}});
    stream->images.push_back({poses.back().t_ns, folder_ / "images" / name});
  }

  fs::path folder_;
};

/// What settings.json says about the cameras. AirSim keeps it one folder above its recordings.
class CameraSettings {
 public:
  CameraSettings(const fs::path& folder, std::string vehicle) : vehicle_(std::move(vehicle)) {
    for (const fs::path& file : {folder / "settings.json", folder / "../settings.json"}) {
      if (root_.place.empty() && is_present(file)) root_ = read_yaml(file);
    }
  }

  bool is_found() const { return !root_.place.empty(); }
  const std::string& source() const { return root_.place; }

  /// Across the image.
  double fov_deg(const ImageStream& stream) const {
    for (const YamlValue* holder : {entry(stream.camera), root_.find("CameraDefaults"), &root_}) {
      const YamlValue* list = holder != nullptr ? holder->find("CaptureSettings") : nullptr;
      if (list == nullptr) continue;
      for (const YamlValue& capture : list->children) {
        const YamlValue* type = capture.find("ImageType");
        const YamlValue* fov = capture.find("FOV_Degrees");
        if (fov == nullptr || (type != nullptr ? type->integer() : kScene) != stream.type) continue;
        if (fov->number() < 1 || fov->number() > 179)
          throw fov->error("FOV_Degrees is {}, but must be 1 to 179", fov->scalar);
        return fov->number();
      }
    }
    return 90;
  }

  /// Where the built-in cameras sit differs between versions, so only a stated place counts.
  bool states_place(const std::string& camera) const {
    return entry(camera) != nullptr && entry(camera)->find("Y") != nullptr;
  }

  /// The body has z up.
  Pose body_from_camera(const std::string& camera) const {
    const auto number = [&](std::string_view key) {
      const YamlValue* value = entry(camera) != nullptr ? entry(camera)->find(key) : nullptr;
      return value != nullptr && value->word() != "nan" ? value->number() : 0;
    };
    const auto turn = [&](std::string_view key, int axis) {
      return rotation_exp(number(key) * kRadiansPerDegree * Vec3::Unit(axis));
    };
    const Quat looking_forward(0.5, 0.5, 0.5, 0.5);
    return kUpFromDown * Pose{turn("Yaw", 2) * turn("Pitch", 1) * turn("Roll", 0) * looking_forward,
                              {number("X"), number("Y"), number("Z")}};
  }

 private:
  const YamlValue* entry(const std::string& camera) const {
    const YamlValue* vehicles = root_.find("Vehicles");
    if (vehicles == nullptr || vehicles->children.empty()) return nullptr;
    const YamlValue* vehicle = vehicle_.empty() ? &vehicles->children.front() : vehicles->find(vehicle_);
    const YamlValue* cameras = vehicle != nullptr ? vehicle->find("Cameras") : nullptr;
    return cameras != nullptr ? cameras->find(camera) : nullptr;
  }

  std::string vehicle_;
  YamlValue root_;
};

/// A log, and which of its streams serve as which sensor.
struct AirSimRecording {
  AirSimRecording(const fs::path& folder, const WarningSink& warn) : log(folder, warn), settings(folder, log.vehicle) {
    for (const ImageStream& stream : log.streams) {
      if (stream.type != kScene || right != nullptr) continue;
      if (left == nullptr) {
        left = &stream;
      } else if (settings.states_place(left->camera) && settings.states_place(stream.camera)) {
        const Pose first_from_other =
            settings.body_from_camera(left->camera).inverse() * settings.body_from_camera(stream.camera);
        if (rotation_log(first_from_other.rotation).norm() > 0.3 || std::abs(first_from_other.translation.x()) < 0.01)
          continue;
        right = &stream;
        if (first_from_other.translation.x() < 0) std::swap(left, right);
      }
    }
    if (left == nullptr) throw Error("{}: lists no scene images; record ImageType 0", (folder / kLogFile).string());
    for (const ImageStream& stream : log.streams) {
      if (stream.camera == left->camera && (stream.type == kDepthPlanar || stream.type == kDepthPerspective))
        depth = &stream;
    }
  }
  AirSimRecording(const AirSimRecording&) = delete;
  AirSimRecording& operator=(const AirSimRecording&) = delete;

  CalibratedCamera calibrate(const ImageStream& stream) const {
    const auto present =
        std::ranges::find_if(stream.images, [](const ListedImage& image) { return is_present(image.file); });
    const GreyImage image = read_grey_image((present != stream.images.end() ? *present : stream.images.front()).file);
    const double focal_px = image.width() / (2 * std::tan(settings.fov_deg(stream) * kRadiansPerDegree / 2));
    return {{CameraModel::kPinhole, image.width(), image.height(), focal_px, focal_px, (image.width() - 1) / 2.0,
             (image.height() - 1) / 2.0},
            settings.body_from_camera(stream.camera),
            settings.is_found() ? settings.source() : "AirSim's default camera"};
  }

  FlightLog log;
  CameraSettings settings;
  const ImageStream* left = nullptr;
  const ImageStream* right = nullptr;
  const ImageStream* depth = nullptr;
};

void ignore_warning(const std::string& /*warning*/) {}

DepthImage read_airsim_depth(const fs::path& file, bool is_range, const Intrinsics& in) {
  DepthImage depth = read_pfm(file, PfmRows::kTopFirst);
  for (int y = 0; y < depth.height(); ++y) {
    for (int x = 0; x < depth.width(); ++x) {
      float& value = depth(x, y);
      if (!(value > 0 && value < kSkyDepthM)) value = 0;
      if (is_range) value /= static_cast<float>(Vec3((x - in.cx) / in.fx, (y - in.cy) / in.fy, 1).norm());
    }
  }
  return depth;
}

std::optional<SensorSet> recognise_airsim(const fs::path& folder) {
  if (!is_present(folder / kLogFile)) return std::nullopt;
  const AirSimRecording recording(folder, ignore_warning);
  return SensorSet{.stereo = recording.right != nullptr, .depth = recording.depth != nullptr};
}

Listing list_airsim(const fs::path& folder, const SensorSet& sensors, const RecordingOptions& options) {
  const AirSimRecording recording(folder, options.warn);
  const CameraSettings& settings = recording.settings;
  const auto read_own = [&] {
    Calibration own{{recording.calibrate(*recording.left)}, std::nullopt};
    if (sensors.stereo) own.cameras.push_back(recording.calibrate(*recording.right));
    return own;
  };
  Listing listing;
  listing.calibration = combine_calibrations(read_given_calibration(options), read_own, options.warn);
  if (!settings.is_found() && options.calibrations.empty()) {
    options.warn(
        fmt::format("{}: is missing; assuming AirSim's 90 degree field of view", (folder / "settings.json").string()));
  }
  if (recording.right == nullptr && std::ranges::count(recording.log.streams, kScene, &ImageStream::type) > 1) {
    options.warn(fmt::format("{}: using camera {} alone; for stereo, settings.json must place two cameras side by side",
                             (folder / kLogFile).string(), excerpt(recording.left->camera)));
  }

  listing.images = recording.left->images;
  if (sensors.stereo) listing.right = recording.right->images;
  if (sensors.depth) {
    if (settings.fov_deg(*recording.depth) != settings.fov_deg(*recording.left)) {
      throw Error(
          "{}: depth has a field of view of {} degrees and the scene {}; record both alike, or use --sensors mono",
          settings.source(), settings.fov_deg(*recording.depth), settings.fov_deg(*recording.left));
    }
    listing.depth = recording.depth->images;
    listing.read_depth = [is_range = recording.depth->type == kDepthPerspective,
                          in = listing.calibration.cameras[0].intrinsics](const ListedImage& listed) {
      return read_airsim_depth(listed.file, is_range, in);
    };
  }
  return listing;
}

Trajectory truth_of_airsim(const fs::path& folder) {
  const AirSimRecording recording(folder, ignore_warning);
  const Pose body_from_camera = recording.settings.body_from_camera(recording.left->camera);
  Trajectory poses = recording.log.poses;
  for (auto& [t_ns, pose] : poses) pose = kUpFromDown * pose * kUpFromDown.inverse() * body_from_camera;
  return poses;
}

}  // namespace

const Layout kAirSimLayout = {"AirSim (airsim_rec.txt)", recognise_airsim, list_airsim, truth_of_airsim};

}  // namespace petrel
