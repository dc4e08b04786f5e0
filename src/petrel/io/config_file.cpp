#include "petrel/io/config_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "petrel/files/text.h"
#include "petrel/io/yaml_file.h"

namespace petrel {
namespace {

void assign(const YamlValue& value, const Setting& setting) {
  if (bool* const* flag = std::get_if<bool*>(&setting.target)) {
    **flag = value.boolean();
    return;
  }
  if (const Choice* choice = std::get_if<Choice>(&setting.target)) {
    const auto word = std::ranges::find(choice->words, lower_case(value.word()));
    if (word == choice->words.end())
      throw value.error("{} is {}, but must be one of {}", setting.name, excerpt(value.scalar),
                        fmt::join(choice->words, ", "));
    return choice->set(word - choice->words.begin());
  }
  const double number = value.number();
  if (number < setting.min || number > setting.max) {
    const bool is_open = setting.max == Setting().max;
    throw value.error(
        "{} is {}, but must be {}", setting.name, value.scalar,
        is_open ? fmt::format("at least {}", setting.min) : fmt::format("{} to {}", setting.min, setting.max));
  }
  if (int* const* whole = std::get_if<int*>(&setting.target)) **whole = value.integer();
  if (float* const* single = std::get_if<float*>(&setting.target)) **single = static_cast<float>(number);
  if (double* const* real = std::get_if<double*>(&setting.target)) **real = number;
}

/// The keys that may stand right under `prefix`.
std::string keys_under(const std::string& prefix, const std::vector<Setting>& settings) {
  std::set<std::string> keys;
  for (const Setting& setting : settings) {
    if (!setting.name.starts_with(prefix)) continue;
    keys.insert(setting.name.substr(prefix.size(), setting.name.find('.', prefix.size()) - prefix.size()));
  }
  std::string list;
  for (const std::string& key : keys) list += (list.empty() ? "" : ", ") + key;
  return list;
}

void apply_group(const YamlValue& group, const std::string& prefix, const std::vector<Setting>& settings) {
  if (group.kind != YamlValue::Kind::kMap && group.kind != YamlValue::Kind::kEmpty) {
    throw group.error("must hold lines of \"key: value\" with keys of {}", keys_under(prefix, settings));
  }
  for (const YamlValue& value : group.children) {
    const std::string name = prefix + lower_case(value.key);
    if (const auto setting = std::ranges::find(settings, name, &Setting::name); setting != settings.end()) {
      assign(value, *setting);
    } else if (!keys_under(name + '.', settings).empty()) {
      apply_group(value, name + '.', settings);
    } else {
      const std::string siblings = keys_under(name.substr(0, name.rfind('.') + 1), settings);
      throw value.error("{} is no setting; here there are {}", excerpt(name),
                        siblings.empty() ? keys_under(prefix, settings) : siblings);
    }
  }
}

}  // namespace

void apply_config(const std::filesystem::path& path, const std::vector<Setting>& settings) {
  apply_group(read_yaml(path), "", settings);
}

void apply_config(const YamlValue& map, const std::vector<Setting>& settings) { apply_group(map, "", settings); }

}  // namespace petrel
