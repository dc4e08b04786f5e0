#pragma once

#include <numbers>

namespace petrel {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

}  // namespace petrel
