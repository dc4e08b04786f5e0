#include "petrel/report/page_rows.h"

#include <fmt/format.h>

#include <algorithm>

#include "petrel/base/time.h"
#include "petrel/files/image_file.h"
#include "petrel/geometry/alignment.h"
#include "petrel/map/planar_map.h"
#include "petrel/shapes/catalogue.h"

namespace petrel {
namespace {

constexpr std::size_t kMaxPoints = 400'000;

Quat upright(const Vec3& up) {
  const Vec3 east = up.unitOrthogonal();
  Mat3 view_from_map;
  view_from_map << east.transpose(), up.cross(east).transpose(), up.transpose();
  return Quat(view_from_map);
}

}  // namespace

std::size_t stride_for(std::size_t count, std::size_t most) {
  return std::max<std::size_t>(1, (count + most - 1) / most);
}

Trajectory finite_poses(Trajectory poses) {
  std::erase_if(poses, [](const StampedPose& pose) { return !pose.world_from_camera.is_finite(); });
  return poses;
}

Quat likely_upright(const Trajectory& trajectory) { return upright(likely_up(trajectory)); }

Json pose_rows(const Trajectory& poses, const Similarity& view_from_world, std::int64_t start_ns, std::size_t stride) {
  Rows rows;
  for (std::size_t i = 0; i < poses.size(); i += stride) {
    const auto [q, p] = view_from_world * poses[i].world_from_camera;
    rows.add({to_seconds(poses[i].t_ns - start_ns), p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w()});
  }
  return rows.packed();
}

Json point_rows(const PointCloud& points, const Similarity& view_from_map) {
  Rows rows;
  for (std::size_t i = 0; i < points.size(); i += stride_for(points.size(), kMaxPoints)) {
    const Vec3 p = view_from_map * Vec3(points[i].position.cast<double>());
    if (p.cast<float>().allFinite()) rows.add({p.x(), p.y(), p.z(), points[i].grey / 255.0});
  }
  return rows.packed();
}

Json surface_data(const TexturedMesh& surface, const Similarity& view_from_map) {
  if (surface.texels.empty()) return {};
  Rows rows;
  for (const auto& triangle : surface.mesh.triangles) {
    for (const std::uint32_t i : triangle) {
      const Vec3 p = view_from_map * Vec3(surface.mesh.vertices[i].cast<double>());
      rows.add({p.x(), p.y(), p.z(), surface.texels[i].x(), surface.texels[i].y()});
    }
  }
  const std::string jpeg = encode_jpeg(surface.texture);
  Json data = Json().set("corners", rows.packed()).set("texture", base64(std::as_bytes(std::span(jpeg))));
  if (surface.labels.empty()) return data;
  Json legend = Json::array();
  for (std::size_t i = 0; const double area : labelled_areas(surface)) {
    const std::string colour = fmt::format("#{:02x}", fmt::join(kLabelColours[i], ""));
    legend.push(Json().set("name", std::string(kLabelNames[i++])).set("colour", colour).set("area", area));
  }
  const std::string png = encode_png(label_picture(surface));
  return data.set("labels", base64(std::as_bytes(std::span(png)))).set("legend", legend);
}

std::vector<Vec3> outline_of(const Object& object) {
  std::vector<Vec3> ends;
  for (const Solid& solid : shapes::solids_of(object)) {
    for (const Vec3& end : solid.outline()) ends.push_back(end);
  }
  return ends;
}

Json object_rows(const std::vector<Object>& objects, const Similarity& view_from_map) {
  Rows rows;
  for (const Object& object : objects) {
    for (const Vec3& end : outline_of(object.moved(view_from_map))) rows.add({end.x(), end.y(), end.z()});
  }
  return rows.packed();
}

}  // namespace petrel
