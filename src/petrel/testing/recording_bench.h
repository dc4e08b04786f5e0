#pragma once

#include <fmt/core.h>

#include <chrono>
#include <functional>

#include "petrel/io/recording.h"

namespace petrel::testing {

template <typename Work>
double milliseconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

/// The `main` of a benchmark that takes RECORDING [SENSOR...].
inline int run_on_recording(int argc, char** argv, const std::function<void(Recording&)>& measure) {
  const auto warn = [](const std::string& line) { fmt::print(stderr, "{}\n", line); };
  if (argc < 2) {
    warn(fmt::format("usage: {} RECORDING [SENSOR...]", argv[0]));
    return 2;
  }
  try {
    measure(*open_recording(argv[1], {{}, {argv + 2, argv + argc}, warn}));
  } catch (const std::exception& fault) {
    warn(fault.what());
    return 2;
  }
  return 0;
}

}  // namespace petrel::testing
