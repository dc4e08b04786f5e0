#include "petrel/tracking/odometry/methods.h"

#include <algorithm>
#include <array>

#include "petrel/base/error.h"
#include "petrel/tracking/odometry/direct_odometry.h"

namespace petrel {
namespace {

std::unique_ptr<ImageOdometry> make_none(const Rig& /*rig*/, DepthAlignment /*alignment*/) { return nullptr; }

std::unique_ptr<ImageOdometry> make_direct(const Rig& /*rig*/, DepthAlignment /*alignment*/) {
  return std::make_unique<DirectOdometry>();
}

std::unique_ptr<ImageOdometry> make_planes(const Rig& rig, DepthAlignment alignment) {
  if (!rig.has_depth) throw Error("the planes tracker needs depth images, but none are in use");
  return std::make_unique<DepthOdometry>(rig.camera(), alignment);
}

constexpr std::array kMethods{
    TrackingMethod{Method::kPatch, "patch", "", 100, make_none},
    TrackingMethod{Method::kDirectDense, "direct", "dense", 50, make_direct},
    TrackingMethod{Method::kDirectFast, "direct", "fast", 35, make_direct},
    TrackingMethod{Method::kPlanes, "planes", "", 100, make_planes},
};
static_assert(kMethods.size() == static_cast<std::size_t>(kLastMethod) + 1, "each Method has a row");

}  // namespace

std::span<const TrackingMethod> tracking_methods() { return kMethods; }

const TrackingMethod& tracking_method(Method method) {
  return *std::ranges::find(kMethods, method, &TrackingMethod::method);
}

}  // namespace petrel
