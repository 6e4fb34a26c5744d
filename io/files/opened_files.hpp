// How readers report what they open, so that it becomes part of their input's identity.
#pragma once

#include <string>
#include <vector>

namespace peatvox {

/// Takes any name that GDAL takes. For a file within an archive it notes the archive.
void note_opened(const std::string& name);

/// The files beside a map that can change what it holds, whether they are there or not.
std::vector<std::string> possible_sidecars(const std::string& path);

/// Notes a map with those, so that one which turns up later makes another input. Of a folder it notes the contents.
void note_opened_map(const std::string& name);

}  // namespace peatvox
