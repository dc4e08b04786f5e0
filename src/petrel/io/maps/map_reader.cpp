#include <algorithm>
#include <unordered_map>

#include "petrel/base/bytes.h"
#include "petrel/files/text.h"
#include "petrel/image/depth/depth_stream.h"
#include "petrel/io/maps/map_file.h"

namespace petrel {
namespace {

namespace fs = std::filesystem;

void require(bool holds, std::string_view fault) {
  if (!holds) throw Error("{}", fault);
}

template <typename Number, int Count>
Eigen::Matrix<Number, Count, 1> take_finite(ByteReader& bytes) {
  const Eigen::Matrix<Number, Count, 1> values(bytes.take<std::array<Number, Count>>().data());
  require(values.allFinite(), "a number is not finite");
  return values;
}

Pose take_pose(ByteReader& bytes) {
  const Vec3 translation = take_finite<double, 3>(bytes);
  const Quat rotation(take_finite<double, 4>(bytes));
  require(std::abs(rotation.norm() - 1) < 1e-3, "a pose's quaternion is not of unit length");
  return {rotation, translation};
}

/// Numbers keyframes, landmarks and submaps afresh, so that no id in the file is trusted as an index.
class MapReader {
 public:
  explicit MapReader(Database& database) : database_(database) {}

  Map read() && {
    read_flights();
    read_submaps();
    read_keyframes();
    read_landmarks();
    read_loops();
    if (has_table("robots")) read_robots();
    if (has_table("objects")) read_objects();
    if (has_table("models")) read_models();
    if (has_table("clouds")) read_clouds();
    if (has_table("views")) read_views();
    if (has_table("labels")) read_labels();
    if (has_table("meshes")) read_meshes();
    if (has_table("floors")) read_floors();
    return std::move(map_);
  }

 private:
  using Ids = std::unordered_map<std::int64_t, std::uint32_t>;

  static std::uint32_t find(const Ids& ids, std::int64_t id, std::string_view kind) {
    const auto found = ids.find(id);
    if (found == ids.end()) throw Error("{} {} is referred to, but missing", kind, id);
    return found->second;
  }

  static MountedCamera read_camera(Statement& row) {
    const std::string_view name = row.bytes();
    const std::optional<CameraModel> model = camera_model_named(name);
    if (!model) throw Error("a camera's model is {}", excerpt(name));
    const auto side = [&] { return static_cast<int>(std::clamp<std::int64_t>(row.integer(), 0, 1 << 30)); };
    const Camera camera({*model, side(), side(), row.real(), row.real(), row.real(), row.real(),
                         ByteReader(row.bytes()).take<std::array<double, 5>>()});
    ByteReader mount(row.bytes());
    return {camera, take_pose(mount)};
  }

  void read_flights() {
    std::unordered_map<std::int64_t, std::vector<MountedCamera>> cameras;
    Statement row = database_.prepare(
        "SELECT flight, model, width, height, fx, fy, cx, cy, distortion, body_from_camera FROM cameras ORDER BY "
        "flight, number");
    while (row.next_row()) {
      std::vector<MountedCamera>& of_flight = cameras[row.integer()];
      of_flight.push_back(read_camera(row));
    }
    row = database_.prepare(
        "SELECT id, has_depth, has_imu, has_odometry, has_height, gyro_noise, gyro_walk, accel_noise, accel_walk, "
        "time_offset_s, odometry_scale FROM flights ORDER BY id");
    while (row.next_row()) {
      const std::int64_t id = row.integer();
      Rig rig{cameras[id], row.integer() != 0, row.integer() != 0 ? std::optional(ImuModel()) : std::nullopt,
              row.integer() != 0, row.integer() != 0};
      require(rig.cameras.size() == 1 || rig.cameras.size() == 2, "a flight has neither one camera nor two");
      const ImuModel imu{row.real(), row.real(), row.real(), row.real()};
      if (rig.imu) rig.imu = imu;
      flights_[id] = map_.add_flight({rig, row.real(), row.real()});
    }
  }

  void read_submaps() {
    Statement row = database_.prepare(
        "SELECT id, is_started, is_metric, is_upright, noise FROM submaps WHERE id IN (SELECT submap FROM keyframes) "
        "ORDER BY id");
    while (row.next_row()) {
      const std::int64_t id = row.integer();
      submaps_[id] = map_.add_submap({row.integer() != 0, row.integer() != 0, row.integer() != 0, row.real()});
      require(map_.submaps().back().noise > 0, "a submap's noise is not positive");
    }
  }

  void read_keyframes() {
    Statement row = database_.prepare(
        "SELECT id, t_ns, flight, submap, world_from_camera, thumbnail, frames, lookalike_share FROM keyframes ORDER "
        "BY id");
    while (row.next_row()) {
      const std::int64_t id = row.integer();
      Keyframe keyframe;
      keyframe.t_ns = row.integer();
      keyframe.flight = find(flights_, row.integer(), "flight");
      keyframe.submap = find(submaps_, row.integer(), "submap");
      ByteReader pose(row.bytes());
      keyframe.world_from_camera = take_pose(pose);
      keyframe.thumbnail = ByteReader(row.bytes()).take<Thumbnail>();
      for (ByteReader frames(row.bytes()); !frames.empty();) {
        keyframe.frames.push_back(
            {frames.take<std::int64_t>(), find(flights_, frames.take<std::uint32_t>(), "flight"), take_pose(frames)});
      }
      keyframe.lookalike_share = row.real();
      keyframe.is_held = true;
      keyframes_[id] = map_.add_keyframe(std::move(keyframe));
    }
  }

  void take_observation(ByteReader& bytes, Landmark& landmark) const {
    Observation seen{find(keyframes_, bytes.take<std::uint32_t>(), "keyframe"), bytes.take<std::uint8_t>()};
    const auto values = take_finite<float, 7>(bytes);
    seen.pixel = values.head<2>();
    seen.whiten << values[2], 0, values[3], values[4];
    seen.inverse_depth = values[5];
    seen.inverse_depth_sigma = values[6];
    require(values[2] > 0 && values[4] > 0 && (values[5] <= 0 || values[6] > 0), "an observation has no uncertainty");
    require(seen.camera < map_.rig_of(seen.keyframe).cameras.size() &&
                landmark.is_seen_by(seen.keyframe) == (seen.camera > 0),
            "a landmark's observations are out of order");
    require(map_.keyframe(seen.keyframe).submap == map_.keyframe(landmark.host).submap,
            "a landmark lies in two submaps");
    landmark.observations.push_back(seen);
  }

  void read_landmarks() {
    Statement row =
        database_.prepare("SELECT id, host, facet, patch, descriptor, observations FROM landmarks ORDER BY id");
    while (row.next_row()) {
      const std::int64_t id = row.integer();
      Landmark landmark;
      landmark.host = find(keyframes_, row.integer(), "keyframe");
      ByteReader facet(row.bytes());
      const auto ray = take_finite<double, 5>(facet);
      landmark.facet = {{Vec3::Zero(), ray.head<3>(), ray[3], ray[4]},
                        take_finite<float, 6>(facet).cast<double>().reshaped(3, 2)};
      require(std::abs(ray.head<3>().norm() - 1) < 1e-3 && ray[3] >= 0 && ray[4] >= 0, "a landmark's ray is no ray");
      landmark.patch = ByteReader(row.bytes()).take<Patch>();
      landmark.descriptor = ByteReader(row.bytes()).take<Descriptor>();
      for (ByteReader seen(row.bytes()); !seen.empty();) take_observation(seen, landmark);
      require(landmark.is_seen_by(landmark.host), "a landmark is not seen by its host");
      landmarks_[id] = map_.add_landmark(std::move(landmark));
    }
  }

  void read_loops() {
    Statement row =
        database_.prepare("SELECT flight, t_ns, earlier_flight, earlier_t_ns, joins_submaps FROM loops ORDER BY id");
    while (row.next_row()) {
      map_.add_loop({find(flights_, row.integer(), "flight"), row.integer(), find(flights_, row.integer(), "flight"),
                     row.integer(), row.integer() != 0});
    }
  }

  bool has_table(std::string_view name) {
    return database_.prepare(fmt::format("SELECT 1 FROM sqlite_master WHERE name = '{}'", name).c_str()).next_row();
  }

  void read_objects() {
    Statement row =
        database_.prepare("SELECT id, flight, host, label, level, sightings, solid, keep_out FROM objects ORDER BY id");
    const auto solid = [&] {
      ByteReader bytes(row.bytes());
      Solid taken{take_pose(bytes), take_finite<double, 3>(bytes), bytes.take<std::uint8_t>() != 0};
      require(taken.half.minCoeff() > 0, "an object has no size");
      return taken;
    };
    while (row.next_row()) {
      objects_[row.integer()] = static_cast<std::uint32_t>(map_.objects().size());
      const FlightId flight = find(flights_, row.integer(), "flight");
      const KeyframeId host = find(keyframes_, row.integer(), "keyframe");
      const std::string label(row.bytes());
      const std::int64_t level = row.integer();
      require(level >= 0 && level <= static_cast<int>(ObjectLevel::kVolume), "an object has no known level");
      const auto sightings = static_cast<std::size_t>(row.integer());
      map_.objects().push_back(
          {flight, host, {label, static_cast<ObjectLevel>(level), solid(), solid(), sightings}, true});
    }
  }

  void read_models() {
    for (Statement row = database_.prepare("SELECT object, program, parameters FROM models"); row.next_row();) {
      Object& object = map_.objects()[find(objects_, row.integer(), "object")].in_host;
      object.model = {std::string(row.bytes()), ByteReader(row.bytes()).take<ShapeParameters>()};
      require(std::ranges::all_of(object.model->parameters, [](double each) { return std::isfinite(each); }),
              "a shape's parameter is not finite");
    }
  }

  void read_labels() {
    for (Statement row = database_.prepare("SELECT keyframe, cells FROM labels"); row.next_row();) {
      Keyframe& keyframe = map_.keyframe(find(keyframes_, row.integer(), "keyframe"));
      require(!keyframe.view.depth.empty(), "a keyframe has labels, but no depth");
      Image<Label>& cells = keyframe.labels.cells = {LabelView::kWidth, LabelView::kHeight};
      ByteReader bytes(row.bytes());
      for (Label& label : std::span(cells.data(), cells.size()))
        require((label = bytes.take<Label>()).index < kLabelNames.size(), "a label is of no known class");
    }
  }

  void read_clouds() {
    for (Statement row = database_.prepare("SELECT keyframe, points FROM clouds"); row.next_row();) {
      PointCloud& cloud = map_.keyframe(find(keyframes_, row.integer(), "keyframe")).cloud;
      for (ByteReader points(row.bytes()); !points.empty();)
        cloud.push_back({take_finite<float, 3>(points), points.take<std::uint8_t>()});
    }
  }

  void read_views() {
    Ids planes;
    for (Statement row = database_.prepare("SELECT keyframe, depth, greys, planes FROM views ORDER BY keyframe");
         row.next_row();) {
      const KeyframeId id = find(keyframes_, row.integer(), "keyframe");
      const Camera& camera = map_.rig_of(id).camera();
      Keyframe& keyframe = map_.keyframe(id);
      keyframe.view = {std::string(row.bytes()),
                       GreyImage(camera.width() / DepthView::kGreySide, camera.height() / DepthView::kGreySide)};
      require(DepthStream(keyframe.view.depth).width() == (camera.width() + 1) / 2,
              "a keyframe's depth has the wrong size");
      std::ranges::copy(ByteReader(row.bytes()).take_bytes(keyframe.view.greys.size()), keyframe.view.greys.data());
      for (ByteReader bytes(row.bytes()); !bytes.empty();) {
        const auto [plane, is_new] = planes.emplace(bytes.take<PlaneId>(), 0);
        if (is_new) plane->second = map_.new_plane();
        const auto v = take_finite<double, 16>(bytes);
        require(v[0] > 0 && std::abs(v.tail<3>().norm() - 1) < 1e-3, "a plane has no weight or no normal");
        keyframe.planes.push_back(
            {plane->second, {v.segment<3>(1), v.segment<9>(4).reshaped(3, 3), v.tail<3>(), v[0]}});
      }
    }
  }

  void read_meshes() {
    for (Statement row = database_.prepare("SELECT keyframe, vertices, triangles FROM meshes"); row.next_row();) {
      Keyframe& host = map_.keyframe(find(keyframes_, row.integer(), "keyframe"));
      ColouredMesh read;
      for (ByteReader vertices(row.bytes()); !vertices.empty(); read.colours.push_back(vertices.take<Rgb>()))
        read.mesh.vertices.push_back(take_finite<float, 3>(vertices));
      for (ByteReader triangles(row.bytes()); !triangles.empty();)
        require(std::ranges::max(read.mesh.triangles.emplace_back(triangles.take<std::array<std::uint32_t, 3>>())) <
                    read.colours.size(),
                "a triangle lacks a vertex");
      host.mesh = std::make_shared<const ColouredMesh>(std::move(read));
    }
  }

  void read_floors() {
    Ids walls;
    for (Statement row =
             database_.prepare("SELECT keyframe, height, level_from_camera, feet, rays FROM floors ORDER BY keyframe");
         row.next_row();) {
      FloorView& floor = map_.keyframe(find(keyframes_, row.integer(), "keyframe")).floor;
      floor.height = row.real();
      require(floor.height > 0, "a floor is not below its camera");
      ByteReader pose(row.bytes());
      floor.level_from_camera = take_pose(pose).rotation;
      for (ByteReader feet(row.bytes()); !feet.empty();) {
        const auto [wall, is_new] = walls.emplace(feet.take<WallId>(), 0);
        if (is_new) wall->second = map_.new_wall();
        const Vec3 foot = take_finite<double, 3>(feet);
        floor.feet.push_back({wall->second, foot.head<2>(), foot.z()});
      }
      for (ByteReader rays(row.bytes()); !rays.empty();) {
        const Vec3f ray = take_finite<float, 3>(rays);
        require(ray[1] > 0 && ray[1] <= ray[2], "a stretch of floor ends before it begins");
        floor.rays.push_back({ray[0], ray[1], ray[2], rays.take<std::uint8_t>()});
      }
    }
  }

  void read_robots() {
    Statement row = database_.prepare(
        "SELECT flight, name, session, sequence, segment, keyframe_number, resets, keyframe, names FROM robots");
    const auto count = [&] { return static_cast<std::uint32_t>(row.integer()); };
    while (row.next_row()) {
      const FlightId flight = find(flights_, row.integer(), "flight");
      map_.flight(flight).name = row.bytes();
      Bookmark mark{static_cast<std::uint64_t>(row.integer()), static_cast<std::uint64_t>(row.integer()), count(),
                    count(), count()};
      if (const std::int64_t keyframe = row.integer(); keyframe >= 0)
        mark.keyframe = find(keyframes_, keyframe, "keyframe");
      require(!mark.keyframe || map_.keyframe(*mark.keyframe).flight == flight, "a robot's last keyframe is another's");
      for (ByteReader names(row.bytes()); !names.empty();) {
        const auto [track, landmark] = names.take<std::array<std::uint32_t, 2>>();
        if (landmarks_.contains(landmark)) mark.names.emplace_back(track, landmarks_[landmark]);
      }
      map_.flight(flight).bookmark = std::move(mark);
    }
  }

  Database& database_;
  Map map_;
  Ids flights_;
  Ids submaps_;
  Ids keyframes_;
  Ids landmarks_;
  Ids objects_;
};

}  // namespace

Map read_map(const fs::path& path) {
  // A run killed in mid-commit leaves a journal, with which SQLite takes that commit back.
  std::error_code ignored;
  const bool has_journal = fs::exists(fs::weakly_canonical(path, ignored).string() + "-journal", ignored);
  check_map_header(path, has_journal);
  try {
    Database database(path, has_journal ? Database::Access::kRepair : Database::Access::kRead);
    database.execute("BEGIN");
    Statement check = database.prepare("PRAGMA quick_check(1)");
    require(check.next_row() && check.bytes() == "ok", "its pages do not add up");
    return MapReader(database).read();
  } catch (const Error& fault) {
    throw Error("{}: is damaged, and cannot be read as a map: {}", path.string(), fault.what());
  }
}

}  // namespace petrel
