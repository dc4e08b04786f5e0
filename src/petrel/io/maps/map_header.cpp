#include <fstream>

#include "petrel/base/error.h"
#include "petrel/io/maps/map_file.h"

namespace petrel {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kSqliteMagic("SQLite format 3\0", 16);
constexpr std::size_t kHeaderBytes = 100;
constexpr std::uintmax_t kMaxMapBytes = std::uintmax_t{8} << 30U;

std::string read_header(const fs::path& path) {
  std::string header(kHeaderBytes, 0);
  std::ifstream file(path, std::ios::binary);
  header.resize(file.read(header.data(), kHeaderBytes).gcount());
  return header;
}

std::uint32_t big_endian(std::string_view header, std::size_t at, std::size_t size) {
  std::uint32_t value = 0;
  for (const char byte : header.substr(at, size)) value = value << 8U | static_cast<unsigned char>(byte);
  return value;
}

}  // namespace

bool looks_like_map_file(const fs::path& path) {
  return fs::is_regular_file(path) && read_header(path).starts_with(kSqliteMagic);
}

bool has_map_signature(const fs::path& path) {
  const std::string header = read_header(path);
  return header.size() == kHeaderBytes && big_endian(header, 68, 4) == kMapApplicationId;
}

void check_map_header(const fs::path& path, bool has_journal) {
  const std::string name = path.string();
  if (fs::is_directory(path)) throw Error("{}: is a folder; name the map.petrel in it", name);
  if (!fs::is_regular_file(path)) throw Error("{}: there is no such file", name);
  if (!std::ifstream(path)) throw Error("{}: cannot be opened; check its permissions", name);
  const std::string header = read_header(path);
  const std::uintmax_t size = fs::file_size(path);
  if (size < kHeaderBytes && kSqliteMagic.starts_with(header.substr(0, 16)))
    throw Error("{}: is truncated, at {} bytes; copy it again", name, size);
  if (!header.starts_with(kSqliteMagic) || big_endian(header, 68, 4) != kMapApplicationId) {
    throw Error("{}: is not a Petrel map; those are written by petrel run as map.petrel", name);
  }
  const std::uint32_t version = big_endian(header, 60, 4);
  if (version > kMapFormatVersion) {
    throw Error("{}: is a map of version {}, newer than the {} that this Petrel reads; update Petrel", name, version,
                kMapFormatVersion);
  }
  if (size > kMaxMapBytes)
    throw Error("{}: has {} bytes, but a map may have {} GiB at most", name, size, kMaxMapBytes >> 30U);
  const std::uintmax_t stated = std::uintmax_t{big_endian(header, 16, 2)} * big_endian(header, 28, 4);
  if (!has_journal && size < stated) {
    throw Error("{}: is truncated, at {} of its {} bytes; copy it again", name, size, stated);
  }
}

}  // namespace petrel
