#include "petrel/pipeline/settings.h"

#include <algorithm>

#include "petrel/base/error.h"
#include "petrel/files/text.h"
#include "petrel/io/config_file.h"
#include "petrel/tracking/odometry/methods.h"

namespace petrel {

namespace {

/// Like "a, b or c", each once.
std::string alternatives(std::vector<std::string_view> words) {
  words.erase(std::unique(words.begin(), words.end()), words.end());
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i)
    text += fmt::format("{}{}", i == 0 ? "" : i + 1 == words.size() ? " or " : ", ", words[i]);
  return text;
}

}  // namespace

Method method_named(const std::string& tracker, const std::string& preset) {
  const std::string_view name = tracker.empty() ? tracking_methods().front().name : tracker;
  std::vector<std::string_view> names;
  std::vector<std::string_view> names_with_presets;
  std::vector<std::string_view> presets;
  for (const TrackingMethod& each : tracking_methods()) {
    if (each.name == name && (preset.empty() || each.preset == preset)) return each.method;
    names.push_back(each.name);
    if (!each.preset.empty()) names_with_presets.push_back(each.name);
    if (each.name == name) presets.insert(presets.begin(), each.preset);
  }
  if (presets.empty()) throw Error("--tracker is {}, but must be {}", excerpt(tracker), alternatives(names));
  if (presets.front().empty()) throw Error("--preset goes with --tracker {}", alternatives(names_with_presets));
  throw Error("--preset is {}, but must be {}", excerpt(preset), alternatives(presets));
}

Settings read_settings(const std::filesystem::path& path) {
  Settings settings;
  TrackerOptions& tracking = settings.tracking;
  MapperOptions& mapping = settings.mapping;
  ObjectOptions& objects = mapping.objects.options;
  apply_config(path, {{"tracking.grid_cells", &tracking.grid_cells, 50, 1300},
                      {"tracking.min_correlation", &tracking.min_correlation, 0.3, 0.99},
                      {"tracking.min_inliers", &tracking.min_inliers, 6, 200},
                      {"tracking.keyframe_parallax", &tracking.keyframe_parallax, 0.005, 0.5},
                      {"tracking.keyframe_survival", &tracking.keyframe_survival, 0.1, 0.95},
                      {"tracking.max_coast_s", &tracking.max_coast_s, 0, 10},
                      {"tracking.depth_odometry",
                       Choice{{"hybrid", "planes", "dense"},
                              [&](std::size_t i) { tracking.depth_alignment = static_cast<DepthAlignment>(i); }}},
                      {"mapping.grid_cells", &mapping.grid_cells, 50, 5000},
                      {"mapping.local_map_landmarks", &mapping.local_map_landmarks, 30, kMaxLandmarks},
                      {"mapping.window_keyframes", &mapping.window_keyframes, 4, 50},
                      {"mapping.final_iterations", &mapping.final_iterations, 0, 500},
                      {"mapping.refines_lens", &mapping.refines_lens},
                      {"mapping.closes_loops", &mapping.closes_loops},
                      {"thermal.heating_s", &settings.thermal.heating_s, 0, 0.1},
                      {"thermal.cooling_s", &settings.thermal.cooling_s, 0, 0.1},
                      {"thermal.exposure_s", &settings.thermal.exposure_s, 1e-4, 0.1},
                      {"thermal.corrects_lag", &settings.thermal.corrects_lag},
                      {"thermal.removes_stripes", &settings.thermal.removes_stripes},
                      {"thermal.steadies_gain", &settings.thermal.steadies_gain},
                      {"objects.min_score", &objects.min_score, 0, 1},
                      {"objects.box_noise_px", &objects.box_noise_px, 0.1, 100},
                      {"objects.box_noise_share", &objects.box_noise_share, 0, 0.3},
                      {"objects.pose_noise_m", &objects.pose_noise_m, 1e-4, 10},
                      {"objects.pose_noise_rad", &objects.pose_noise_rad, 1e-5, 0.2}});
  return settings;
}

}  // namespace petrel
