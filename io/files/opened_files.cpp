#include "io/files/opened_files.hpp"

#include <algorithm>
#include <filesystem>

#include "base/input_identity.hpp"
#include "base/text.hpp"

namespace peatvox {
namespace {

/// From names such as /vsizip/{a.zip}/b.tif, /vsigzip/a.gz and NETCDF:"a.nc":depth.
std::string file_behind(std::string name) {
    std::error_code ignored;
    const std::size_t quote = name.find(":\"");
    if (quote != std::string::npos && !std::filesystem::exists(name, ignored))
        name = name.substr(quote + 2, name.rfind('"') - quote - 2);
    if (name.starts_with("GPKG:")) name = name.substr(5, name.rfind(':') - 5);
    if (name.starts_with("GTIFF_DIR:")) name.erase(0, name.find(':', 10) + 1);
    if (!name.starts_with("/vsi")) return name;
    while (name.starts_with("/vsi")) {
        name.erase(0, std::min(name.find('/', 1), name.size() - 1) + 1);
        if (name.starts_with('{')) name = name.substr(1, name.rfind('}') - 1);
    }
    std::filesystem::path file = name;
    while (file.has_relative_path() && !std::filesystem::is_regular_file(file, ignored)) file = file.parent_path();
    return file.has_relative_path() ? file.string() : name;
}

}  // namespace

void note_opened(const std::string& name) {
    note_input(file_behind(name));
}

std::vector<std::string> possible_sidecars(const std::string& path) {
    const std::string ending = std::filesystem::path(path).extension();
    const std::string kind = lower_case(ending);
    std::vector<std::string> files;
    const auto beside = [&](std::initializer_list<const char*> endings) {
        for (std::string other : endings) {
            if (ending != kind) std::ranges::transform(other, other.begin(), ::toupper);
            files.push_back(path.substr(0, path.size() - ending.size()) + other);
        }
    };
    if (kind == ".shp") {
        beside({".shx", ".dbf", ".prj", ".cpg"});
    } else if (kind == ".gml") {
        beside({".gfs", ".xsd"});
    } else if (kind == ".csv") {
        beside({".csvt", ".prj"});
    } else if (kind == ".gpkg") {
        files = {path + "-wal", path + ".aux.xml"};
    } else if (kind != ".zip" && kind != ".geojson" && kind != ".fgb") {
        files = {path + ".aux.xml", path + ".msk"};
        kind.starts_with(".tif") ? beside({".tfw", ".wld"}) : beside({".prj", ".hdr", ".wld"});
    }
    return files;
}

void note_opened_map(const std::string& name) {
    const std::string path = file_behind(name);
    std::error_code ignored;
    note_input(path);
    for (const std::string& file :
         std::filesystem::is_directory(path, ignored) ? expand_pattern(path + "/*") : possible_sidecars(path))
        note_input(file);
}

}  // namespace peatvox
