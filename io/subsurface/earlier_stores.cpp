#include "io/subsurface/earlier_stores.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "io/files/checksum.hpp"
#include "io/files/input_record.hpp"
#include "io/files/opened_files.hpp"

namespace peatvox {

bool is_earlier_key(const std::string& key) {
    return !key.starts_with('{');
}

std::pair<std::string, std::vector<std::string>> split_earlier_key(const std::string& key) {
    const std::size_t end = key.find('\n');
    std::vector<std::string> paths;
    for (std::size_t at = key.find("|/", end); at != std::string::npos;) {
        const std::size_t next = key.find("|/", at + 1);
        paths.push_back(key.substr(at + 1, next - at - 1));
        at = next;
    }
    return {key.substr(0, end), paths};
}

std::string earlier_method(const MapRecipe& recipe) {
    std::string method = recipe.kind;
    for (const Source& listed : recipe.sources) {
        for (const Source& source : listed.in_turn()) {
            method += fmt::format("|{}|{}|{}|{}|{}", std::filesystem::path(source.path).filename().string(),
                                  source.band, source.variable, source.layer, source.field);
            if (!(source.where + source.sql).empty()) method += "|" + checksum(source.where + "|" + source.sql);
            if (!source.derive.empty()) method += "|" + source.derive;
            if (source.fill && recipe.kind == "lines") method += fmt::format("|{}", *source.fill);
        }
    }
    return method;
}

std::string earlier_checksum(const MapRecipe& recipe) {
    std::string checksums;
    for (const Source& source : recipe.files()) {
        note_opened_map(source.path);
        for (const std::string& path : with_sidecars(source.path)) checksums += current_checksum(path);
    }
    return checksums;
}

bool may_read_more_than_named(const MapRecipe& recipe) {
    const std::vector<Source> files = recipe.files();
    const bool finds_tables_beside = recipe.kind == "soil" && files.size() < recipe.sources.size();
    return finds_tables_beside || std::ranges::any_of(files, [](const Source& source) {
               return lower_case(source.path).ends_with(".vrt") ||
                      std::ranges::any_of(possible_sidecars(source.path), [](const std::string& path) {
                          return !path.ends_with(".dbf") && !path.ends_with(".prj") && !path.ends_with(".shx") &&
                                 FileStamp::of(path).exists;
                      });
           });
}

MapRecipe earlier_regions_recipe(const LayoutSettings& settings) {
    return {settings.splits ? "pieces" : "classes", {settings.regions}};
}

MapRecipe earlier_soil_recipe(const LayoutSettings& settings) {
    return {"soil", {settings.soil_map, settings.soil_profiles, settings.soil_horizons}};
}

std::string earlier_layout(const LayoutSettings& settings) {
    return fmt::format("{}{} m {} {}", settings.clips ? "clipped " : "", settings.cell_m.value,
                       earlier_method(earlier_soil_recipe(settings)), earlier_method(earlier_regions_recipe(settings)));
}

}  // namespace peatvox
