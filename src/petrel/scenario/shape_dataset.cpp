#include "petrel/scenario/shape_dataset.h"

#include <fmt/format.h>

#include <atomic>
#include <mutex>

#include "petrel/base/bytes.h"
#include "petrel/files/image_file.h"
#include "petrel/files/output.h"
#include "petrel/io/json.h"
#include "petrel/io/ply_mesh.h"
#include "petrel/mapping/semantics/segmenter.h"
#include "petrel/shapes/catalogue.h"
#include "petrel/sim/furnished_room.h"
#include "petrel/sim/parallel.h"

namespace petrel {
namespace {

constexpr int kMaxSamples = 1'000'000;
constexpr std::array kSplitOfRoom{"train", "validation", "train", "test", "train"};

Json list_of(const auto& values) {
  Json list = Json::array();
  for (const auto& value : values) {
    if constexpr (std::is_arithmetic_v<std::decay_t<decltype(value)>>) {
      list.push(value);
    } else {
      list.push(std::string(value));
    }
  }
  return list;
}

Json truth_of(const sim::FurnishedRoom& room, int number, const sim::LabelledView& view) {
  Json objects = Json::array();
  for (const auto& [index, box, pixels, is_hard] : view.seen) {
    const Object& object = room.objects()[index];
    const Vec3 front = object.solid.world_from_solid.rotation * Vec3::UnitX();
    Json entry = Json().set("id", index + 1).set("class", object.label).set("pixels", pixels).set("is_hard", is_hard);
    entry.set("box_2d", list_of(std::array{box.min().x(), box.min().y(), box.max().x(), box.max().y()}));
    entry.set("centre", list_of(object.solid.centre())).set("size", list_of(Vec3(2 * object.solid.half)));
    objects.push(
        entry.set("yaw", std::atan2(front.y(), front.x())).set("parameters", list_of(object.model->parameters)));
  }
  const Intrinsics& in = room.camera().intrinsics();
  Json camera = Json().set("width", in.width).set("height", in.height).set("fx", in.fx).set("fy", in.fy);
  camera.set("cx", in.cx).set("cy", in.cy).set("position", list_of(view.world_from_camera.translation));
  camera.set("rotation_xyzw", list_of(view.world_from_camera.rotation.coeffs()));
  return Json().set("room", number).set("camera", camera).set("objects", objects);
}

/// NumPy's format, in half precision.
std::string as_npy(const Tensor& tensor) {
  std::string header = fmt::format("{{'descr': '<f2', 'fortran_order': False, 'shape': ({})}}",
                                   fmt::join(std::span(tensor.shape).subspan(1), ", "));
  header.resize(117, ' ');
  std::string bytes("\x93NUMPY\1\0", 8);
  append_bytes(bytes, std::uint16_t{118});
  bytes += header + '\n';
  for (const float value : tensor.values) append_bytes(bytes, Eigen::half(value).x);
  return bytes;
}

void write_sample(const std::filesystem::path& folder, sim::FurnishedRoom& room, int number) {
  const sim::LabelledView view = room.shoot(room.random_pose());
  const DepthImage& depth = view.frame.depth;
  Image<std::uint16_t> millimetres(depth.width(), depth.height());
  std::transform(depth.data(), depth.data() + depth.size(), millimetres.data(),
                 [](float metres) { return static_cast<std::uint16_t>(std::lrint(1000 * metres)); });
  std::filesystem::create_directories(folder);
  write_file(folder / "colour.png", encode_png(view.frame.colour));
  write_file(folder / "depth.png", encode_png(millimetres));
  write_file(folder / "classes.png", encode_png(view.classes));
  write_file(folder / "objects.png", encode_png(view.objects));
  write_file(folder / "parts.png", encode_png(view.parts));
  write_ply(folder / "cloud.ply", Mesh{view.cloud, {}});
  write_file(folder / "planes.npy", as_npy(plane_image(depth, room.camera())));
  write_file(folder / "truth.json", truth_of(room, number, view).dump());
}

Json description_of(const DatasetOptions& options, int samples) {
  Json programs;
  for (std::size_t i = 0; i < shapes::kFurnitureCount; ++i) {
    const shapes::Model& model = *shapes::find_model(shapes::kModelNames[i]);
    Json names;
    for (const shapes::Program::Parameter& each : model.parameters) names.push(each.name);
    programs.set(shapes::kModelNames[i],
                 Json().set("parameters", names).set("least", list_of(model.least)).set("most", list_of(model.most)));
  }
  Json json = Json().set("format_version", 1).set("seed", options.seed).set("samples", samples);
  json.set("views_per_room", options.views_per_room).set("depth_scale", 1000).set("classes", list_of(kLabelNames));
  return json.set("parts", list_of(sim::part_names())).set("programs", programs);
}

}  // namespace

int write_shape_dataset(const std::filesystem::path& folder, const DatasetOptions& options,
                        const std::function<bool(int)>& keep_going) {
  if (options.samples < 1 || options.samples > kMaxSamples)
    throw Error("--samples is {}, but must be 1 to {}", options.samples, kMaxSamples);
  if (options.views_per_room < 1 || options.views_per_room > 1000)
    throw Error("--views is {}, but must be 1 to 1000", options.views_per_room);
  if (std::min(options.width, options.height) < 120 || std::max(options.width, options.height) > 4096)
    throw Error("--size is {}x{}, but a side must be 120 to 4096", options.width, options.height);
  if (options.seed >> 32U != 0) throw Error("--seed is {}, but must be under 2^32", options.seed);
  prepare_output_folder(folder);
  const FolderLock lock(folder);
  // Samples left from another seed would mix its rooms into the splits.
  for (const char* split : kSplitOfRoom) {
    if (std::filesystem::exists(folder / split))
      throw Error("{}: holds a data set already; choose an empty folder", folder.string());
  }

  std::mutex mutex;
  int written = 0;
  std::atomic<bool> goes_on = true;
  sim::for_each_index((options.samples - 1) / options.views_per_room + 1, [&](int number) {
    if (!goes_on) return;
    sim::with_threads(1, [&] {
      sim::FurnishedRoom room(room_seed(options.seed, number), options.width, options.height);
      const int first = number * options.views_per_room;
      for (int i = first; i < std::min(first + options.views_per_room, options.samples) && goes_on; ++i) {
        write_sample(folder / kSplitOfRoom[number % kSplitOfRoom.size()] / fmt::format("{:06}", i), room, number);
        const std::lock_guard guard(mutex);
        goes_on = keep_going(++written) && goes_on;
      }
    });
  });
  write_file(folder / "dataset.json", description_of(options, written).dump());
  return written;
}

}  // namespace petrel
