#include <algorithm>

#include "petrel/io/layouts/layout.h"
#include "petrel/io/pose_text.h"
#include "petrel/io/yaml_file.h"

namespace petrel {
namespace {

namespace fs = std::filesystem;

constexpr StampUnit kUnit = StampUnit::kNanoseconds;

fs::path sensors_folder(const fs::path& folder) { return is_present(folder / "mav0") ? folder / "mav0" : folder; }

std::optional<SensorSet> recognise_euroc(const fs::path& folder) {
  const fs::path mav = sensors_folder(folder);
  if (!is_present(mav / "cam0")) return std::nullopt;
  const auto has = [&](const char* sensor) { return is_present(mav / sensor / "data.csv"); };
  return SensorSet{has("cam1"), has("depth0"), has("imu0"), has("odometry0"), has("height0")};
}

YamlValue read_sensor_file(const fs::path& sensor) {
  return is_present(sensor / "sensor.yaml") ? read_yaml(sensor / "sensor.yaml") : YamlValue();
}

Pose body_from_sensor(const YamlValue& description) {
  const YamlValue* mount = description.find("T_BS");
  return mount != nullptr ? pose_from_matrix(mount->numbers(16), mount->place) : Pose();
}

Calibration read_own_calibration(const fs::path& mav, const SensorSet& sensors) {
  Calibration calibration = read_folder_calibration(mav / "cam0");
  if (sensors.stereo && calibration.cameras.size() == 1) {
    const Calibration right = read_folder_calibration(mav / "cam1");
    if (!right.cameras.empty()) calibration.cameras.push_back(right.cameras[0]);
  }
  if (sensors.depth) {
    const YamlValue depth = read_sensor_file(mav / "depth0");
    if (const YamlValue* scale = depth.find("depth_scale")) calibration.depth_scale = read_depth_scale(*scale);
  }
  return calibration;
}

void list_imu(const fs::path& sensor, const WarningSink& warn, Listing& listing) {
  const YamlValue description = read_sensor_file(sensor);
  if (description.children.empty()) {
    warn(fmt::format("{}: is missing or empty; assuming a typical IMU at the body's origin",
                     (sensor / "sensor.yaml").string()));
  }
  listing.imu_model = read_imu_noise(description).value_or(ImuModel());
  listing.body_from_imu = body_from_sensor(description);
  read_stream(
      sensor / "data.csv",
      {kStampColumn, "wx|w_RS_S_x|gx|gyro_x", "wy|w_RS_S_y|gy|gyro_y", "wz|w_RS_S_z|gz|gyro_z", "ax|a_RS_S_x|accel_x",
       "ay|a_RS_S_y|accel_y", "az|a_RS_S_z|accel_z"},
      kUnit, warn, [&](std::int64_t t_ns, const TableReader& row) {
        listing.imu.push_back(
            {t_ns, {row.number(1), row.number(2), row.number(3)}, {row.number(4), row.number(5), row.number(6)}});
      });
}

/// As Basalt and TUM VI have it, in nanoseconds.
void list_exposures(const fs::path& path, const WarningSink& warn, std::vector<ListedImage>& images) {
  read_stream(path, {kStampColumn, "exposure"}, kUnit, warn, [&](std::int64_t t_ns, const TableReader& row) {
    if (!(row.number(1) >= 0 && row.number(1) <= 1e10))
      throw row.error("the exposure is {}, but must be 0 to 1e10 ns", row.number(1));
    const auto image = std::ranges::lower_bound(images, t_ns, {}, &ListedImage::t_ns);
    if (image != images.end() && image->t_ns == t_ns) image->exposure_s = 1e-9 * row.number(1);
  });
}

Listing list_euroc(const fs::path& folder, const SensorSet& sensors, const RecordingOptions& options) {
  const fs::path mav = sensors_folder(folder);
  const WarningSink& warn = options.warn;
  Listing listing;
  listing.calibration = combine_calibrations(
      read_given_calibration(options), [&] { return read_own_calibration(mav, sensors); }, warn);
  const std::size_t cameras = listing.calibration.cameras.size();
  if (cameras == 0) throw missing_calibration(mav / "cam0/sensor.yaml");
  if (cameras == 1 && sensors.stereo)
    throw Error("{}: the calibration is missing; add it, or leave stereo out of --sensors",
                (mav / "cam1/sensor.yaml").string());
  if (sensors.depth && !listing.calibration.depth_scale) {
    throw Error("{}: must state depth_scale, the units per metre (1000 for millimetres)",
                (mav / "depth0/sensor.yaml").string());
  }

  const auto images = [&](const char* sensor) {
    return read_image_list(mav / sensor / "data.csv", mav / sensor / "data", kUnit, warn);
  };
  listing.images = images("cam0");
  if (is_present(mav / "cam0/exposure.csv")) list_exposures(mav / "cam0/exposure.csv", warn, listing.images);
  if (sensors.stereo) listing.right = images("cam1");
  if (sensors.depth) listing.depth = images("depth0");
  if (sensors.imu) list_imu(mav / "imu0", warn, listing);
  if (sensors.odometry) {
    read_stream(mav / "odometry0/data.csv", pose_columns(), kUnit, warn,
                [&](std::int64_t t_ns, const TableReader& row) {
                  listing.odometry.push_back({t_ns, pose_from_row(row)});
                });
  }
  if (sensors.height) {
    read_stream(mav / "height0/data.csv", {kStampColumn, "height|height_m"}, kUnit, warn,
                [&](std::int64_t t_ns, const TableReader& row) {
                  listing.height.push_back({t_ns, row.number(1)});
                });
  }
  return listing;
}

Trajectory truth_of_euroc(const fs::path& folder) {
  const fs::path mav = sensors_folder(folder);
  for (const char* name : {"state_groundtruth_estimate0", "mocap0"}) {
    if (!is_present(mav / name / "data.csv")) continue;
    const Pose marker_from_camera =
        body_from_sensor(read_sensor_file(mav / name)).inverse() * body_from_sensor(read_sensor_file(mav / "cam0"));
    Trajectory poses;
    read_stream(
        mav / name / "data.csv", pose_columns(), kUnit, [](const std::string&) {},
        [&](std::int64_t t_ns, const TableReader& row) {
          poses.push_back({t_ns, pose_from_row(row) * marker_from_camera});
        });
    return poses;
  }
  return {};
}

}  // namespace

const Layout kEurocLayout = {"EuRoC (mav0/cam0)", recognise_euroc, list_euroc, truth_of_euroc};

}  // namespace petrel
