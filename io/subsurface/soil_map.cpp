#include "io/subsurface/soil_map.hpp"

#include <fmt/format.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

#include "base/text.hpp"
#include "io/files/opened_files.hpp"
#include "io/maps/gdal_support.hpp"
#include "io/subsurface/soil_tables.hpp"

namespace peatvox {
namespace {

/// Calls `visit` with these fields of every row. False if the GeoPackage has no such table.
template <class Visit>
bool read_rows(GDALDataset& dataset, const char* table, const std::vector<const char*>& fields, Visit visit) {
    OGRLayer* layer = dataset.GetLayerByName(table);
    if (layer == nullptr) return false;
    for (const auto& feature : *layer) {
        std::vector<std::string> row;
        for (const char* field : fields) {
            if (feature->GetFieldIndex(field) < 0)
                throw InputError(fmt::format("{}: table {} has no field {}. Use the soil map as BRO publishes it.",
                                             dataset.GetDescription(), table, field));
            row.emplace_back(feature->GetFieldAsString(field));
        }
        visit(row);
    }
    return true;
}

double number_in(const std::string& text) {
    return parse_number(text).value_or(NAN);
}
int code_in(const std::string& text) {
    return static_cast<int>(std::clamp(parse_number(text).value_or(-1), -1.0, 1e9));
}

void append_horizons(std::vector<SoilHorizon> horizons, int profile, const Source& source, AlignedMap& map) {
    std::ranges::sort(horizons, {}, &SoilHorizon::top_m);
    double depth_m = 0;
    for (const SoilHorizon& horizon : horizons) {
        if (!(std::abs(horizon.top_m - depth_m) < 0.011 && horizon.bottom_m >= depth_m &&
              horizon.organic_percent >= 0 && horizon.organic_percent <= 100)) {
            throw InputError(fmt::format(
                "{}: soil profile {} has a gap, an overlap or no organic content below {:.2f} m. Mend its horizons.",
                source.place, profile, depth_m));
        }
        depth_m = horizon.bottom_m;
        map.table.insert(map.table.end(), {static_cast<float>(map.labels.size()), static_cast<float>(depth_m),
                                           static_cast<float>(horizon.organic_percent / 100)});
    }
    map.labels.push_back(std::to_string(profile));
}

}  // namespace

Source soil_areas(Source map) {
    const GDALDatasetUniquePtr dataset = open_dataset(map.path, GDAL_OF_VECTOR);
    if (map.layer.empty() && dataset && dataset->GetLayerByName("soilarea") != nullptr) map.layer = "soilarea";
    map.field.clear();
    return map;
}

AlignedMap align_soil_map(Source map, std::string profiles_path, std::string horizons_path, const Cells& cells,
                          Reporter& reporter) {
    const GDALDatasetUniquePtr dataset = open_dataset(map.path, GDAL_OF_VECTOR);
    if (!dataset)
        throw InputError(
            fmt::format("{}: {} is not the BRO soil map's GeoPackage. Download that.", map.place, map.path));
    const auto table_path = [&](std::string& path, const char* name) {
        if (path.empty()) path = std::filesystem::path(map.path).replace_filename(name);
        note_opened(path);
        if (std::filesystem::exists(path)) return path;
        throw InputError(
            fmt::format("{}: {} has soil codes but no profiles. Put SoilProfiles.csv and SoilHorizons.csv beside it, "
                        "or name them as subsurface.soil_profiles and subsurface.soil_horizons.",
                        map.place, map.path));
    };

    // An area can have several soil units; the first is the main one.
    std::map<std::string, std::pair<int, std::string>> unit_of;
    const bool has_units = read_rows(*dataset, "soilarea_soilunit",
                                     {"maparea_id", "soilunit_sequencenumber", "soilunit_code"}, [&](const auto& row) {
                                         const std::pair unit{code_in(row[1]), row[2]};
                                         auto& first = unit_of.try_emplace(row[0], unit).first->second;
                                         first = std::min(first, unit);
                                     });
    std::map<std::string, int> profile_of;
    const bool has_links = read_rows(*dataset, "soilarea_normalsoilprofile", {"maparea_id", "normalsoilprofile_id"},
                                     [&](const auto& row) { profile_of.try_emplace(row[0], code_in(row[1])); });
    SoilProfiles profiles;
    if (!has_links || !horizons_path.empty() ||
        !read_rows(*dataset, "soilhorizon",
                   {"normalsoilprofile_id", "lowervalue", "uppervalue", "organicmattercontent"}, [&](const auto& row) {
                       profiles[code_in(row[0])].push_back(
                           {number_in(row[1]), number_in(row[2]), number_in(row[3])});  // `lowervalue` is the top
                   })) {
        profiles = read_horizons(table_path(horizons_path, "SoilHorizons.csv"));
    }
    if (!has_links) profile_of = read_profile_of_unit(table_path(profiles_path, "SoilProfiles.csv"));

    if (map.layer.empty() && dataset->GetLayerByName("soilarea") != nullptr) map.layer = "soilarea";
    if (has_units || has_links) map.field = "maparea_id";
    const AlignedMap areas = align_classes(map, FieldUse::names, cells, reporter);
    AlignedMap soils;
    std::map<int, std::uint32_t> code_of_profile;
    std::vector<std::uint32_t> code_of_area;
    std::set<std::string> without_profile;
    for (const std::string& area : areas.labels) {
        const std::string unit = unit_of.contains(area) ? unit_of[area].second : area;
        const auto link = profile_of.find(has_links ? area : unit);
        if (link == profile_of.end() || !profiles.contains(link->second)) {
            without_profile.insert(unit);
            code_of_area.push_back(Cells::none);
            continue;
        }
        const auto [entry, is_new] = code_of_profile.try_emplace(link->second, soils.labels.size());
        if (is_new) append_horizons(profiles[link->second], link->second, map, soils);
        code_of_area.push_back(entry->second);
    }
    for (const std::uint32_t area : areas.codes) soils.codes.push_back(area == Cells::none ? area : code_of_area[area]);
    double lacking_ha = 0;
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
        lacking_ha += areas.codes[cell] != Cells::none && soils.codes[cell] == Cells::none ? cells.area_ha(cell) : 0;
    if (!without_profile.empty())
        reporter.warn(
            fmt::format("{}: no standard profile for the soil codes {}, on {:.6g} ha. Where GeoTOP has voxels, their "
                        "own top is kept.",
                        map.path, fmt::join(without_profile, ", "), lacking_ha));
    return soils;
}

}  // namespace peatvox
