#pragma once

#include <filesystem>
#include <optional>

#include "petrel/io/maps/database.h"
#include "petrel/map/map.h"

/// map.petrel; docs/map-file.md describes the format.
namespace petrel {

constexpr int kMapFormatVersion = 1;
constexpr std::uint32_t kMapApplicationId = 0x5054524C;  ///< "PTRL"

/// Whether the file begins like an SQLite database, a map or not.
bool looks_like_map_file(const std::filesystem::path& path);
/// Whether it also carries Petrel's mark.
bool has_map_signature(const std::filesystem::path& path);
/// Throws Error for a file that is cut short, foreign or too new. It looks before SQLite does, which might change it.
void check_map_header(const std::filesystem::path& path, bool has_journal);

/// All keyframes come back held. Throws Error, leaving the file as it is, for one that is cut short, damaged, foreign
/// or of a newer version.
Map read_map(const std::filesystem::path& path);

/// Keeps a file up to date with a map. Whenever the program dies, the file holds the last commit.
class MapWriter {
 public:
  /// Replaces the file by one that holds the whole map, whose changes nobody has taken yet.
  MapWriter(const std::filesystem::path& path, Map& map);

  /// Writes what has changed, in one transaction.
  void commit();

 private:
  void write_changes();

  std::filesystem::path path_;
  Map& map_;
  std::optional<Database> database_;
  std::size_t written_loops_ = 0;
};

}  // namespace petrel
