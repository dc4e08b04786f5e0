#pragma once

#include <gmock/gmock.h>

#include <cmath>

#include "petrel/testing/program.h"

namespace petrel::testing {

inline ProgramResult petrel(std::vector<std::string> words) {
  words.insert(words.begin(), PETREL_PROGRAM);
  return run_program(words);
}

/// Returns what it printed.
inline std::string expect_success(const std::vector<std::string>& words) {
  const ProgramResult result = petrel(words);
  EXPECT_EQ(result.exit_code, 0) << result.err;
  return result.out;
}

inline void expect_refusal(const std::vector<std::string>& words, const std::string& reason) {
  const auto [exit_code, out, err] = petrel(words);
  EXPECT_EQ(exit_code, 2);
  EXPECT_EQ(out, "");
  EXPECT_THAT(err, ::testing::MatchesRegex("petrel: [^\n]*\n"));
  EXPECT_THAT(err, ::testing::HasSubstr(reason));
}

/// The first number under this key.
inline double json_number(const std::string& json, const std::string& key) {
  const std::size_t at = json.find('"' + key + "\":");
  return at == std::string::npos ? std::nan("") : std::stod(json.substr(at + key.size() + 3));
}

}  // namespace petrel::testing
