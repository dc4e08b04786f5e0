#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "petrel/image/corner_grid.h"
#include "petrel/map/map.h"
#include "petrel/mapping/points/stereo_check.h"
#include "petrel/sensors/samples.h"

namespace petrel {

/// Fills one robot's new keyframes with observations and landmarks. Holds the last few images, and no others.
class KeyframeBuilder {
 public:
  KeyframeBuilder(const Rig& rig, int grid_cells);

  /// Starts on a keyframe that has a pose and the robot's own sightings.
  void begin(Map& map, KeyframeId id, const Frame& frame);
  /// Takes stock of the keyframe's landmarks, and of the scene's distance from `typical`; again after the map has
  /// moved.
  void survey(Map& map, KeyframeId typical);
  /// Looks for the landmarks of every keyframe that sees the same place.
  void associate(Map& map);
  /// A landmark, as yet without a distance, unless one is at the corner already.
  std::optional<LandmarkId> add_corner(Map& map, const Corner& corner);
  /// More of them, in the cells that are still free.
  void add_own_corners(Map& map);
  /// Measures what can be measured of each landmark's distance: in the depth image or the second camera, and for new
  /// ones in the keyframes before.
  void measure_distances(Map& map, const Frame& frame);

  const Pyramid& pyramid() const { return recent_.back().pyramid; }
  /// At the keyframe's present pose. Empty without a second image.
  std::optional<SecondView> second_view(const Map& map) const;

 private:
  struct Recent {
    KeyframeId id = 0;
    Pyramid pyramid;
  };

  KeyframeId id() const { return recent_.back().id; }
  SearchView view_of(const Map& map, const Recent& recent) const;
  std::vector<KeyframeId> keyframes_of_place(const Map& map) const;
  void match_second_camera(Map& map, LandmarkId landmark_id, const SecondView& second);
  void match_earlier_keyframes(Map& map, LandmarkId landmark_id);

  std::deque<Recent> recent_;
  Pyramid second_;
  bool has_second_ = false;
  CornerGrid grid_;
  CornerGrid fine_grid_;
  double scene_inverse_distance_ = 1;
};

}  // namespace petrel
