#pragma once

#include <filesystem>
#include <span>

#include "petrel/geometry/coloured_mesh.h"

namespace petrel {

/// The vertices and, if it has any, the faces of a text or binary PLY file of at most 2 GiB. Polygons become fans of
/// triangles. Vertices are kept as they are, finite or not. Throws Error naming the file, and the line where it is
/// text.
Mesh read_ply(const std::filesystem::path& path);

/// Binary, little-endian. There is a colour for each vertex, or none.
void write_ply(const std::filesystem::path& path, const Mesh& mesh, std::span<const Rgb> colours = {});

}  // namespace petrel
