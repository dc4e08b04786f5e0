#pragma once

#include "petrel/io/yaml_file.h"
#include "petrel/sim/scene.h"

namespace petrel {

/// Sets the numbers and switches of a scene file's groups, such as `camera` and `imu`. `groups` is `root` without its
/// other keys. Throws Error naming the line of an unknown key or a bad value.
void apply_scene_groups(const YamlValue& groups, const YamlValue& root, sim::Scene& scene);

}  // namespace petrel
