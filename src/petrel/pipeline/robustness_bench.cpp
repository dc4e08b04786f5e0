// robustness_bench RECORDING SENSORS [TRACKER]
//
// The recording as it is, from three other first frames, at half its rate and backwards.

#include <fmt/core.h>

#include "petrel/pipeline/settings.h"
#include "petrel/testing/replay.h"

namespace petrel {
namespace {

using testing::Variant;

constexpr std::array kVariants{Variant{"as it is"},      Variant{"from 10%", 0.1},   Variant{"from 25%", 0.25},
                               Variant{"from 40%", 0.4}, Variant{"half rate", 0, 2}, Variant{"backwards", 0, 1, true}};

void run_variants(const std::filesystem::path& path, std::string sensors, const std::string& tracker) {
  RunOptions options;
  options.tracking.method = method_named(tracker, "");
  options.warn = [](const std::string&) {};
  RecordingOptions source{{}, {}, options.warn};
  for (sensors += ','; !sensors.empty(); sensors.erase(0, sensors.find(',') + 1))
    source.sensors.push_back(sensors.substr(0, sensors.find(',')));
  const std::unique_ptr<Recording> recording = open_recording(path, source);
  const Rig& rig = recording->rig();
  if (rig.has_odometry || rig.has_height) throw std::invalid_argument("only cameras and an IMU can be replayed");
  std::vector<Capture> all;
  while (std::optional<Capture> capture = recording->next()) all.push_back(std::move(*capture));
  const Trajectory truth = read_truth(path);

  for (const Variant& variant : kVariants) {
    const auto [result, coverage, ate_m] = testing::Replay(recording->rig(), all, variant).run(truth, options);
    fmt::print("{:10} coverage {:.3f}, ATE {:.4f}, {} maps, {} loops\n", variant.name, coverage, ate_m, result.maps,
               result.loops);
    std::fflush(stdout);
  }
}

}  // namespace
}  // namespace petrel

int main(int argc, char** argv) try {
  if (argc < 3) throw std::invalid_argument("usage: robustness_bench RECORDING SENSORS [TRACKER]");
  petrel::run_variants(argv[1], argv[2], argc > 3 ? argv[3] : "patch");
} catch (const std::exception& fault) {
  fmt::print(stderr, "{}\n", fault.what());
  return 2;
}
