#include "host/site/landscape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <future>
#include <nlohmann/json.hpp>

#include "base/large_array.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "io/files/checksum.hpp"
#include "io/scenario/keys.hpp"
#include "io/subsurface/atlantis.hpp"
#include "io/subsurface/soil_map.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

std::string file_stamp(const std::string& path) {
    std::error_code ignored;
    return fmt::format("{} {} {}\n", path, fs::file_size(path, ignored),
                       fs::last_write_time(path, ignored).time_since_epoch().count());
}

std::string landscape_key(const Scenario& scenario) {
    std::vector<std::string_view> keys{"subsurface.geotop", "subsurface.profile", "subsurface.atlantis",
                                       "subsurface.bbox", "subsurface.location"};
    if (!scenario.uses_store()) keys.emplace_back("subsurface.surface");
    return settings_key(scenario, keys);
}

bool needs_units(const Scenario& scenario) {
    return scenario.has("subsurface.organic_fraction_by_unit") || scenario.flag("processes.consolidation") ||
           scenario.flag("processes.shrinkage");
}

bool needs_probability(const Scenario& scenario) {
    return scenario.text("subsurface.lithology") != "most-likely";
}

/// Keys that a store keeps with a map, because the map means nothing without them.
const std::multimap<std::string, std::string> companions{{"land_use.map", "land_use.legend"},
                                                         {"regions.map", "regions.field"},
                                                         {"habitat.target_types", "habitat.target_legend"},
                                                         {"ditches.lines", "ditches.width_m"},
                                                         {"greenhousepeat.subsidence_mm", "greenhousepeat.sinking"},
                                                         {"subsurface.soil_map", "subsurface.soil_profiles"},
                                                         {"subsurface.soil_map", "subsurface.soil_horizons"}};

}  // namespace

std::string settings_key(const Scenario& scenario, const std::vector<std::string_view>& prefixes) {
    std::string settings = scenario.fingerprint(prefixes);
    std::string stamps;
    if (settings.find('/') == std::string::npos) return settings;
    for (const std::string& path : scenario.input_files()) {
        if (settings.find(path) != std::string::npos || settings.find('*') != std::string::npos)
            stamps += file_stamp(path);
    }
    return settings + stamps;
}

double unit_factor(std::string_view key_unit, const std::string& given, const std::string& declared) {
    const auto metres = [](std::string_view unit) -> double {
        const std::string length = lower_case(unit.substr(0, unit.find_first_of("/ ")));
        return length == "m" ? 1 : length == "cm" ? 0.01 : length == "mm" ? 0.001 : 0;
    };
    const std::string& unit = given.empty() ? declared : given;
    if (unit == "%" && key_unit.empty()) return 0.01;
    return metres(unit) > 0 && metres(key_unit) > 0 ? metres(unit) / metres(key_unit) : 1;
}

Landscape::Landscape(const Scenario& scenario, bool for_store, Reporter& reporter)
    : key_(landscape_key(scenario)), is_from_store_(scenario.uses_store()) {
    if (is_from_store_) {
        const std::string path = scenario.texts("subsurface.geotop").front();
        auto own_checksum = std::async(std::launch::async, file_checksum, path);
        store_ = read_store(path, scenario.box("subsurface.bbox"));
        checksums_[file_stamp(path)] = own_checksum.get();
        if (!serves(scenario))
            throw InputError(
                fmt::format("{}: was prepared from GeoTOP without strat or kans_1, which this scenario needs. Prepare "
                            "it from a file that has them.",
                            path));
    } else if (scenario.has("subsurface.profile")) {
        const auto location = scenario.points("subsurface.location");
        store_.subsurface = read_profile(scenario.text("subsurface.profile"),
                                         location.empty() ? std::nullopt : std::optional(location.front()));
    } else if (scenario.has("subsurface.atlantis")) {
        store_.subsurface =
            read_atlantis(scenario.text("subsurface.atlantis"), scenario.box("subsurface.bbox"), reporter);
    } else {
        store_.subsurface = read_geotop(scenario, for_store, reporter);
    }
}

Subsurface Landscape::read_geotop(const Scenario& scenario, bool for_store, Reporter& reporter) {
    using Need = GeotopRequest::Need;
    const Need otherwise = for_store ? Need::if_present : Need::no;
    GeotopRequest request{scenario.box("subsurface.bbox"),
                          needs_units(scenario)                  ? Need::yes
                          : scenario.has("processes.parameters") ? Need::if_present
                                                                 : otherwise,
                          needs_probability(scenario) ? Need::yes : otherwise};
    const Source surface = scenario.source("subsurface.surface");
    AlignedMap on_grid;
    if (scenario.has("subsurface.surface")) {
        request.surface_m = [&](const Grid& grid) {
            if (!surface.path.empty()) on_grid = align_values(surface, Cells::all_of(grid), reporter);
            std::vector<float> levels_m =
                surface.path.empty() ? std::vector(grid.size(), static_cast<float>(surface.value)) : on_grid.values;
            const auto factor = static_cast<float>(unit_factor("m", surface.unit, on_grid.unit));
            for (float& level_m : levels_m) level_m *= factor;
            return levels_m;
        };
    }
    std::vector<std::string> paths;
    for (const Source& source : scenario.sources("subsurface.geotop")) paths.push_back(source.path);
    const bool is_netcdf = std::ranges::any_of(paths, NetcdfFile::looks_like_netcdf);
    if (is_netcdf && paths.size() > 1)
        throw InputError(scenario.place("subsurface.geotop") +
                         " lists several files, which only CSV allows. Name one netCDF file.");
    Subsurface subsurface =
        is_netcdf ? read_geotop_netcdf(paths.front(), request, reporter) : read_geotop_csv(paths, request, reporter);
    if (!surface.path.empty())
        aligned("values", {surface}, reporter, [&] { return on_grid.subset(subsurface.cells.indices()); });
    return subsurface;
}

bool Landscape::serves(const Scenario& scenario) const {
    const Subsurface& voxels = subsurface();
    const bool has_variables =
        (voxels.has_units || !needs_units(scenario)) && (voxels.has_probability || !needs_probability(scenario));
    return key_ == landscape_key(scenario) && (voxels.kind != Subsurface::Kind::geotop || has_variables);
}

Scenario Landscape::completed(const Scenario& scenario) const {
    const std::map<std::string, std::string> replaced_by{
        {"land_use.map", "land_use.class"}, {"ditches.lines", "ditches.share"}, {"ditches.share", "ditches.lines"}};
    const json stored = json::parse(store_.settings_json);
    json inherited = json::object();
    for (const auto& [key, value] : stored.items()) {
        const auto rival = replaced_by.find(key);
        if (!value.contains("path") || scenario.has(key) || (rival != replaced_by.end() && scenario.has(rival->second)))
            continue;
        inherited[key] = value;
        for (auto [entry, end] = companions.equal_range(key); entry != end; ++entry) {
            if (stored.contains(entry->second) && !scenario.has(entry->second))
                inherited[entry->second] = stored[entry->second];
        }
    }
    if (subsurface().is_synthetic && !scenario.flag("synthetic")) inherited["synthetic"] = true;
    if (subsurface().kind == Subsurface::Kind::atlantis && !scenario.has("groundwater.indexation"))
        inherited["groundwater.indexation"] = 0;
    return inherited.empty() ? scenario : scenario.with(inherited);
}

const std::string& Landscape::checksum(const std::string& path) {
    const auto [entry, is_new] = checksums_.try_emplace(file_stamp(path));
    if (is_new) entry->second = file_checksum(path);
    return entry->second;
}

std::shared_ptr<const AlignedMap> Landscape::aligned(const char* kind, const std::vector<Source>& sources,
                                                     Reporter& reporter, const std::function<AlignedMap()>& align) {
    std::string identity = kind;
    std::string checksums;
    std::string paths;
    const Source* missing = nullptr;
    for (const Source& source : sources) {
        identity += fmt::format("|{}|{}|{}|{}|{}", fs::path(source.path).filename().string(), source.band,
                                source.variable, source.layer, source.field);
        if (source.path.empty()) continue;
        if (!fs::exists(source.path)) missing = &source;
        for (const std::string& path : with_sidecars(source.path)) checksums += checksum(path);
        paths += "|" + source.path;
    }
    // Files of one name in different folders are told apart by their paths, and else by their contents.
    const std::string key = identity + "\n" + paths;
    const auto first = store_.maps.lower_bound(identity + "\n");
    const auto end = store_.maps.lower_bound(identity + "\v");
    for (auto entry = first; entry != end; ++entry) {
        const bool is_named = entry->first == key || std::next(first) == end;
        if (missing == nullptr ? entry->second.checksum == checksums : is_from_store_ && is_named)
            return entry->second.map;
    }
    if (missing != nullptr)
        throw InputError(
            fmt::format("{} names the file {}, which does not exist{}. Paths are relative to the scenario's folder.",
                        missing->place, missing->path, is_from_store_ ? " and is not in the store" : ""));
    if (is_from_store_) reporter.note(fmt::format("{} is not in the store as it is now; reading it.", paths.substr(1)));
    const auto map = std::make_shared<AlignedMap>(align());
    // A long series of what-ifs, each with a new map, must not keep them all. A scenario has fewer than this.
    constexpr std::size_t most_read_maps = 32;
    std::erase(read_maps_, key);
    read_maps_.push_back(key);
    if (read_maps_.size() > most_read_maps) {
        store_.maps.erase(read_maps_.front());
        read_maps_.erase(read_maps_.begin());
    }
    return (store_.maps[key] = {checksums, map}).map;
}

Field Landscape::field(const Scenario& scenario, std::string_view name, Reporter& reporter) {
    const Key& key = *find_key(name);
    const Source source = scenario.source(name);
    const auto map = source.path.empty() ? nullptr : aligned("values", {source}, reporter, [&] {
        return align_values(source, cells(), reporter);
    });
    const double factor = unit_factor(key.unit, source.unit, map ? map->unit : "");
    const bool is_level = source.reference == "nap" && name != "subsurface.surface";
    const Field ground_m = is_level ? ground_level_m(scenario, reporter) : Field{};
    Field field;
    field.values = large_array<float>(map || is_level ? cells().size() : 1);
    const auto lowest = static_cast<float>(key.lowest);
    const auto highest = static_cast<float>(key.highest);
    const double fill = source.fill.value_or(NAN);
    parallel_ranges(field.values.size(), [&](std::size_t begin, std::size_t end) {
        const float* mapped = map ? map->values.data() : nullptr;
        const PerCell<float> ground = ground_m.view();
        const std::span values = std::span(field.values).subspan(begin, end - begin);
        for (std::size_t cell = begin; cell < end; ++cell) {
            const double given = mapped != nullptr ? mapped[cell] : source.value;
            const double value = (std::isnan(given) ? fill : given) * factor;
            values[cell - begin] = static_cast<float>(is_level ? ground[cell] - value : value);
        }
        const auto wrong = std::ranges::find_if(values, [=](float value) { return value < lowest || value > highest; });
        if (wrong == values.end()) return;
        throw InputError(
            fmt::format("{} comes to {:.5g} at {}, but must lie between {} and {}. Check {}'s no-data value, and "
                        "its unit: give unit = \"{}\" if that is what it holds.",
                        source.place, *wrong, cells().place(begin + (wrong - values.begin())), key.lowest, key.highest,
                        map ? source.path : "the value", key.unit.empty() ? "%" : "cm"));
    });
    if (field.values.size() == 1) return {field.values.front()};
    return field;
}

Field Landscape::ground_level_m(const Scenario& scenario, Reporter& reporter) {
    if (scenario.has("subsurface.surface") && subsurface().kind != Subsurface::Kind::atlantis)
        return field(scenario, "subsurface.surface", reporter);
    if (subsurface().kind == Subsurface::Kind::profile)
        throw InputError(scenario.place("subsurface.surface") +
                         " is needed for levels above NAP on a profile. Give the ground level.");
    if (subsurface().kind == Subsurface::Kind::geotop) {
        reporter.warn(
            "levels above NAP are turned into depths with the top of GeoTOP's voxels, which is only good to 0.25 m. "
            "Give subsurface.surface.");
    }
    return {0, subsurface().top_m};
}

std::shared_ptr<const AlignedMap> Landscape::classes(const Source& source, FieldUse use, Reporter& reporter) {
    return aligned(use == FieldUse::identity ? "areas" : "classes", {source}, reporter,
                   [&] { return align_classes(source, use, cells(), reporter); });
}

std::shared_ptr<const AlignedMap> Landscape::land_use_shares(const Scenario& scenario, Reporter& reporter) {
    const Source base = scenario.source("land_use.map");
    const Source overlay = scenario.source("habitat.target_types");
    return aligned("shares", {base, overlay}, reporter, [&] {
        return align_shares(base.path.empty() ? nullptr : &base, overlay.path.empty() ? nullptr : &overlay, cells(),
                            reporter);
    });
}

std::shared_ptr<const AlignedMap> Landscape::line_lengths(const Source& source, Reporter& reporter) {
    return aligned("lines", {source}, reporter, [&] { return AlignedMap{line_lengths_m(source, cells())}; });
}

std::shared_ptr<const AlignedMap> Landscape::soil_map(const Scenario& scenario, Reporter& reporter) {
    const std::vector<Source> sources{scenario.source("subsurface.soil_map"),
                                      {.path = scenario.text("subsurface.soil_profiles")},
                                      {.path = scenario.text("subsurface.soil_horizons")}};
    return aligned("soil", sources, reporter,
                   [&] { return align_soil_map(sources[0], sources[1].path, sources[2].path, cells(), reporter); });
}

void Landscape::write_store(const std::string& path, const Scenario& scenario) {
    json settings = json::object();
    for (const auto& [key, value] : scenario.given().items()) {
        if (!scenario.is_map(key) || key == "groundwater.heads") continue;
        settings[key] = value;
        for (auto [entry, end] = companions.equal_range(key); entry != end; ++entry) {
            if (scenario.has(entry->second)) settings[entry->second] = scenario.value(entry->second);
        }
    }
    store_.settings_json = settings.dump();
    peatvox::write_store(path, store_);
}

}  // namespace peatvox
