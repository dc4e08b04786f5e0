#pragma once

#include <optional>
#include <span>

#include "petrel/map/map.h"
#include "petrel/mapping/points/patch_search.h"

namespace petrel {

/// A stereo rig's second image of one keyframe.
struct SecondView {
  SearchView view;
  double inverse_distance_per_px = 0;

  /// Anywhere up to a disparity of a sixth of the image.
  std::optional<PatchMatch> find_anywhere(const Facet& in_world, const Patch& patch) const {
    return find_along_ray(view, in_world, patch, view.camera.width() / 6.0 * inverse_distance_per_px);
  }
};

/// Ground too near for both cameras to match, as at take-off, can give a map the wrong scale, and its landmarks are
/// then no longer found in the second image. If they turn up at one common multiple of their distances, this scales
/// the keyframes that measured them, to the chain's end, and returns true.
bool restore_stereo_scale(Map& map, std::span<const KeyframeId> chain, const SecondView& second);

}  // namespace petrel
