#include "app/commands/site_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/ledger/cautions.hpp"
#include "host/studies/members.hpp"
#include "io/scenario/keys.hpp"

namespace peatvox {
namespace {

/// The share of the cells that a map covers before any fill, and the range of its values as the model takes them.
SiteCheck::Map describe_map(const PreparedRun& setup, const Key& key, Reporter& reporter) {
    Landscape& landscape = *setup.site.landscape;
    const Scenario& scenario = setup.scenario;
    Source source = scenario.source(key.name);
    const auto cells = static_cast<double>(landscape.cells().size());
    const auto with_code = [&](const AlignedMap& map) {
        return cells - static_cast<double>(std::ranges::count(map.codes, Cells::none));
    };
    double covered = 0;
    SiteCheck::Map found{std::string(key.name), source.path};
    if (key.type == KeyType::number_or_map || key.type == KeyType::number_map_or_schedule) {
        nlohmann::json unfilled = scenario.value(key.name);
        unfilled.erase("fill");
        const Field field = landscape.field(scenario.with({{key.name, unfilled}}), key.name, reporter);
        for (std::size_t cell = 0; cell < landscape.cells().size(); ++cell) {
            covered += std::isnan(field[cell]) ? 0 : 1;
            found.lowest = std::fmin(found.lowest, field[cell]);
            found.highest = std::fmax(found.highest, field[cell]);
        }
        found.values = fmt::format("{:.3g} to {:.3g} {}{}{}", found.lowest, found.highest, key.unit,
                                   source.unit.empty() ? "" : ", from " + source.unit,
                                   source.reference == "nap" ? ", from NAP" : "");
    } else if (key.name == "land_use.map" || key.name == "habitat.target_types") {
        const auto map = landscape.land_use_shares(scenario, reporter);
        for (std::size_t entry = 0; entry < map->codes.size(); ++entry) {
            const std::string& label = map->labels[map->codes[entry]];
            covered +=
                (key.name == "land_use.map" ? label != "0" : label.starts_with(overlay_mark)) ? map->values[entry] : 0;
        }
    } else if (key.name == "ditches.polygons") {
        covered =
            cells - static_cast<double>(std::ranges::count(landscape.polygon_shares(source, reporter)->values, 0.0F));
    } else if (key.name == "ditches.lines") {
        covered =
            cells - static_cast<double>(std::ranges::count(landscape.line_lengths(source, reporter)->values, 0.0F));
    } else if (key.name == "groundwater.heads") {
        for (std::size_t cell = 0; cell < landscape.cells().size(); ++cell)
            covered += setup.site.series && setup.site.series->has_data(cell) ? 1 : 0;
    } else {
        if (key.name == "regions.map") source = RegionSettings(scenario).map;
        const auto map =
            key.name == "subsurface.soil_map" ? landscape.soil_map(scenario, reporter)
            : key.name == "regions.map" && landscape.region_pieces()
                ? landscape.region_pieces()
                : landscape.classes(
                      source, key.name == "groundwater.level_areas" ? FieldUse::identity : FieldUse::names, reporter);
        covered = with_code(*map);
        found.values = fmt::format("{} different", map->labels.size());
    }
    found.coverage_percent = 100 * covered / cells;
    return found;
}

/// The arrays that a run holds, with the libraries' own 150 MB.
double estimated_memory_mb(const PreparedRun& setup, const Request& request, std::size_t map_count) {
    const Subsurface& subsurface = setup.site.landscape->subsurface();
    const std::size_t per_cell = 70 + 8 * map_count;
    std::size_t bytes = subsurface.voxels.size() * sizeof(Voxel) +
                        std::min(subsurface.cells.grid().size(), 16 * subsurface.cells.size()) * 4 +
                        subsurface.cells.size() * per_cell + 2 * request.outcome_bytes(setup);
    if (setup.site.series && setup.scenario.has("groundwater.heads"))
        bytes += setup.plan->columns.size() * setup.site.series->year_count() * series::values_per_year * sizeof(float);
    return 150 + static_cast<double>(bytes >> 20);
}

}  // namespace

SiteCheck::SiteCheck(Model& model, const Scenario& given, Reporter& reporter) : setup(model.set_up(given, reporter)) {
    const Scenario& scenario = setup->scenario;
    const Request request = Request::of(*setup);
    if (std::ranges::any_of(scenario_keys(), [&](const Key& key) {
            return key.name.starts_with("ensemble.") && scenario.has(key.name);
        })) {
        const Members all(given);
        std::ignore = all.checked_files();
        members = all.count();
    }
    for (const Key& key : scenario_keys()) {
        if (scenario.is_map(key.name)) maps.push_back(describe_map(*setup, key, reporter));
    }
    // Levels that do not fit the land show in the first year.
    const Result first_year = model.run(setup, {1}, reporter);
    reporter.warn_of(cautions_of(first_year));
    for (const TotalsRow& row : first_year.rows(0)) add_to(by_land_use[row.use], row.amounts);
    total = first_year.total(0);
    memory_mb = estimated_memory_mb(*setup, request, maps.size());
}

}  // namespace peatvox
