#pragma once

#include <optional>

#include "petrel/messages/messages.h"
#include "petrel/tracking/motion_fit.h"

namespace petrel {

/// Aligns whole frames with the robot's last keyframe, before any corner is looked for.
class ImageOdometry {
 public:
  virtual ~ImageOdometry() = default;

  /// Forgets the map, as a new one begins.
  virtual void clear() {}
  /// Whether it measures metres without the station, which then holds its keyframes to them.
  virtual bool is_metric() const { return false; }
  /// Whether the frame alone is enough to begin a map with.
  virtual bool can_begin(const Frame& /*frame*/) { return false; }
  virtual void set_keyframe(const Camera& camera, const Frame& frame, const Pyramid& pyramid,
                            const Pose& new_from_old) = 0;
  /// `keyframe_from_mapped` leads from the map's keyframe to the robot's last.
  virtual void receive(const Camera& /*camera*/, const LocalMap& /*map*/, const Pose& /*keyframe_from_mapped*/) {}

  struct Guess {
    MotionPrior predicted;  ///< from the keyframe
    Pose last_from_keyframe;
  };
  /// From the keyframe to the frame, with the information that the images alone give. Empty if they do not agree.
  virtual std::optional<MotionPrior> align(const Camera& camera, const Frame& frame, const Pyramid& pyramid,
                                           const Guess& guess) = 0;
  /// The share of the keyframe that the last alignment found; 1 if it failed.
  virtual double overlap() const = 0;
};

}  // namespace petrel
