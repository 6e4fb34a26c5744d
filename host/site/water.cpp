#include "host/site/water.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "host/site/atlantis_forcing.hpp"
#include "io/scenario/keys.hpp"
#include "model/batch.hpp"

namespace peatvox {
namespace {

constexpr float deepest_plausible_m = 5;

void require(const Scenario& scenario, std::string_view key) {
    if (!scenario.has(key))
        throw InputError(fmt::format("{} is missing, and mode \"{}\" needs it. Give {}.", scenario.place(key),
                                     scenario.text("groundwater.mode"), type_text(find_key(key)->type)));
}

/// Peat survives only where the water stays near the surface, so there a depth of many metres is centimetres.
void check_for_centimetres(const Scenario& scenario, std::string_view key, const Field& depth_m, const Soils& soils,
                           std::size_t cell_count) {
    double scheduled_m = 0;
    if (Water::goes_by_year(scenario, key)) {
        for (const auto& [year, value_m] : scenario.schedule(key).by_year) scheduled_m = std::max(scheduled_m, value_m);
    }
    std::atomic<std::size_t> peat = 0;
    std::atomic<std::size_t> deep = 0;
    std::atomic<std::size_t> flooded = 0;
    parallel_ranges(cell_count, [&](std::size_t begin, std::size_t end) {
        std::array<std::size_t, 3> counts{};
        for (std::size_t cell = begin; cell < end; ++cell) {
            if (!soils[cell].is_peatland || std::isnan(depth_m[cell])) continue;
            ++counts[0];
            counts[1] += depth_m[cell] + scheduled_m > deepest_plausible_m ? 1 : 0;
            counts[2] += depth_m[cell] < -0.5F ? 1 : 0;
        }
        peat += counts[0];
        deep += counts[1];
        flooded += counts[2];
    });
    if (2 * deep > peat) {
        throw InputError(fmt::format(
            "{} lies more than {} m deep under most of the peat{}. Are these centimetres? Give metres, or unit = "
            "\"cm\".",
            scenario.place(key), deepest_plausible_m, scenario.is_map(key) ? " in " + scenario.source(key).path : ""));
    }
    if (2 * flooded > peat && scenario.is_map(key) && scenario.source(key).reference.empty()) {
        throw InputError(
            fmt::format("{} stands more than 0.5 m above most of the peat. Are these levels above NAP? Give reference "
                        "= \"nap\", or \"surface\" if they are depths.",
                        scenario.place(key)));
    }
}

void order_levels(Water& water, const Scenario& scenario, const Cells& cells, Reporter& reporter) {
    const auto is_crossed = [&](std::size_t cell) {
        return water.second_level_m[cell] < water.first_level_m[cell] - 1e-6F;
    };
    if (parallel_count(cells.size(), is_crossed) == 0) return;
    std::vector<std::size_t> crossed;
    std::size_t known = 0;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        known += std::isnan(water.first_level_m[cell] + water.second_level_m[cell]) ? 0 : 1;
        if (is_crossed(cell)) crossed.push_back(cell);
    }
    const std::string fault =
        fmt::format("{} is shallower than ghg in {} of {} cells, first at {}", scenario.place("groundwater.glg"),
                    crossed.size(), known, cells.place(crossed.front()));
    if (100 * crossed.size() >= known)
        throw InputError(
            fault +
            ". GLG is the deeper of the two: check whether they are swapped, and their units and reference level.");
    reporter.warn(fault + "; swapped them there.");
    for (Field* field : {&water.first_level_m, &water.second_level_m})
        field->values.resize(cells.size(), field->constant);
    for (const std::size_t cell : crossed)
        std::swap(water.first_level_m.values[cell], water.second_level_m.values[cell]);
}

Field read_infiltration(const Scenario& scenario, Landscape& landscape, Reporter& reporter) {
    constexpr const char* key = "groundwater.infiltration";
    if (!scenario.is_map(key)) return {infiltration_code(scenario.text(key))};
    const Source source = scenario.source(key);
    const auto map = landscape.classes(source, FieldUse::names, reporter);
    std::vector<std::string> labels = map->labels;
    labels.push_back(source.fill_name);
    std::vector<float> codes;
    for (const std::string& label : labels) {
        codes.push_back(infiltration_code(label));
        if (std::isnan(codes.back()) && !label.empty())
            throw InputError(fmt::format("{}: {} holds {}. Give none, passive or pressure, or 0, 1 or 2.", source.place,
                                         source.path, in_quotes(label)));
    }
    Field field;
    for (const std::uint32_t label : map->codes)
        field.values.push_back(codes[std::min<std::size_t>(label, codes.size() - 1)]);
    return field;
}

void assign_stations(Water& water, const Cells& cells) {
    if (water.stations->size() < 2) return;
    for (const WeatherStation& station : *water.stations) {
        if (!station.location)
            throw InputError(station.name +
                             ": has no coordinates, which a choice among several stations needs. Give them in RD as { "
                             "path = \"...\", x = ..., y = ... }.");
    }
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const Point centre = cells.centre(cell);
        const auto nearest = std::ranges::min_element(*water.stations, {}, [&](const WeatherStation& station) {
            return squared_distance_m2(centre, *station.location);
        });
        water.nearest_station.push_back(nearest - water.stations->begin());
    }
}

}  // namespace

float infiltration_code(std::string_view name) {
    const std::string word = lower_case(name);
    return word == "none" || word == "0"       ? 0
           : word == "passive" || word == "1"  ? 1
           : word == "pressure" || word == "2" ? 2
                                               : NAN;
}

std::vector<WeatherStation> read_stations(const Scenario& scenario) {
    std::vector<WeatherStation> stations;
    for (const Source& source : scenario.sources("weather.knmi"))
        std::ranges::move(read_knmi(source), std::back_inserter(stations));
    for (const Source& source : scenario.sources("weather.csv")) stations.push_back(read_weather_table(source));
    return stations;
}

void YearlyMaps::values(std::size_t cell, int start_year, int year_count, float* rows, std::ptrdiff_t stride) const {
    float stage_m = 0;
    for (int year = start_year; year < start_year + year_count; ++year, rows += yearly::rows * stride) {
        const auto value_in = [&](const std::map<int, std::vector<float>>& maps) {
            const auto map = maps.find(year);
            return map == maps.end() ? 0 : map->second[cell];
        };
        rows[yearly::stage_m * stride] = stage_m += value_in(stage_change_m);
        rows[yearly::indexation * stride] = value_in(indexation);
        rows[yearly::deep_m * stride] = value_in(deep_m);
    }
}

WaterCells Water::view(const Subsurface& subsurface) const {
    return {.first_level_m = first_level_m.view(),
            .second_level_m = second_level_m.view(),
            .spacing_m = spacing_m.view(),
            .seepage_mm_day = seepage_mm_day.view(),
            .infiltration = infiltration.view(),
            .pressure_depth_m = pressure_depth_m.view(),
            .raise_m = raise_m.view(),
            .indexation = yearly.indexation.empty() ? indexation.view() : PerCell<float>{},
            .drought_drop_m = drought_drop_m.view(),
            .fill_m = fill_m.view(),
            .deep_mm = deep_mm.view(),
            .no_oxidation_m = per_cell(subsurface.no_oxidation_m, NAN),
            .level_area = per_cell(level_areas, no_index),
            .station = per_cell(nearest_station, 0)};
}

WaterMode Water::mode_of(const Scenario& scenario) {
    const std::string mode = scenario.text("groundwater.mode");
    return mode == "seasonal" ? WaterMode::seasonal : mode == "ditch" ? WaterMode::ditch : WaterMode::series;
}

bool Water::goes_by_year(const Scenario& scenario, std::string_view key) {
    return find_key(key)->type == KeyType::number_map_or_schedule &&
           (scenario.value(key).is_number() || scenario.is_schedule(key));
}

std::string Water::key(const Scenario& scenario) {
    std::vector<std::string_view> keys{"groundwater.mode",
                                       "groundwater.g",
                                       "groundwater.level_areas",
                                       "groundwater.summer",
                                       "groundwater.winter",
                                       "groundwater.ditch",
                                       "groundwater.seepage",
                                       "groundwater.infiltration",
                                       "weather.knmi",
                                       "weather.csv",
                                       "fill.",
                                       "deep_subsidence.",
                                       "atlantis.",
                                       "processes."};
    for (const std::string_view name :
         {"groundwater.raise_m", "groundwater.indexation", "groundwater.pressure_depth_m", "drought.lowest_drop_m"}) {
        if (!goes_by_year(scenario, name)) keys.push_back(name);
    }
    return settings_key(scenario, keys);
}

Water::Water(const Scenario& scenario, Landscape& landscape, const Soils& soils, Memo<Stations>& known_stations,
             Reporter& reporter)
    : mode(mode_of(scenario)) {
    const Cells& cells = landscape.cells();
    Faults faults;
    const auto read = [&](Field& field, std::string_view key) {
        faults.attempt([&] {
            if (find_key(key)->default_json.empty()) require(scenario, key);
            if (!goes_by_year(scenario, key)) field = landscape.field(scenario, key, reporter);
            if (&field == &first_level_m || &field == &second_level_m)
                check_for_centimetres(scenario, key, field, soils, cells.size());
        });
    };
    const std::vector<float>& phreatic_m = landscape.subsurface().water_depth_m;
    if (mode == WaterMode::seasonal && !phreatic_m.empty() && !scenario.has("groundwater.ghg") &&
        !scenario.has("groundwater.glg")) {
        first_level_m.values = second_level_m.values = phreatic_m;
    } else if (mode == WaterMode::seasonal) {
        read(first_level_m, "groundwater.ghg");
        read(second_level_m, "groundwater.glg");
        if (faults.empty()) faults.attempt([&] { order_levels(*this, scenario, cells, reporter); });
    } else if (mode == WaterMode::ditch) {
        read(first_level_m, "groundwater.summer_depth_m");
        read(second_level_m, "groundwater.winter_depth_m");
        read(spacing_m, "groundwater.ditch_spacing_m");
        read(seepage_mm_day, "groundwater.seepage_mm_day");
        read(pressure_depth_m, "groundwater.pressure_depth_m");
        faults.attempt([&] { infiltration = read_infiltration(scenario, landscape, reporter); });
        if (!scenario.has("weather.csv")) faults.attempt([&] { require(scenario, "weather.knmi"); });
    }
    if (mode == WaterMode::seasonal) read(drought_drop_m, "drought.lowest_drop_m");
    if (mode != WaterMode::seasonal) {
        faults.attempt([&] {
            stations = known_stations.get(settings_key(scenario, {"weather.knmi", "weather.csv"}),
                                          [&] { return read_stations(scenario); });
            assign_stations(*this, cells);
        });
    }
    read(raise_m, "groundwater.raise_m");
    read(indexation, "groundwater.indexation");
    for (const auto& [process, key, field] : {std::tuple{"processes.fill", "fill.thickness_m", &fill_m},
                                              {"processes.deep_subsidence", "deep_subsidence.rate_mm", &deep_mm}}) {
        if (scenario.flag(process) && scenario.has(key)) read(*field, key);
        if (scenario.flag(process) && !scenario.has(key) &&
            (field == &fill_m || !scenario.has("atlantis.deep_subsidence")))
            faults.add(fmt::format("{} needs {}. Give a number or a map.", scenario.place(process), key));
    }
    faults.attempt([&] {
        if (!scenario.has("groundwater.level_areas")) return;
        const auto areas = landscape.classes(scenario.source("groundwater.level_areas"), FieldUse::identity, reporter);
        level_areas = areas->codes;
        level_area_count = areas->labels.size();
    });
    faults.attempt([&] { read_atlantis_forcing(scenario, cells, *this, reporter); });
    faults.throw_if_any();

    has_data_.assign(cells.size(), 1);
    parallel_ranges(cells.size(), [&](std::size_t begin, std::size_t end) {
        std::uint8_t* has_data = has_data_.data();
        for (const Field* field : {&first_level_m, &second_level_m, &spacing_m, &seepage_mm_day, &infiltration,
                                   &raise_m, &indexation, &drought_drop_m, &fill_m, &deep_mm, &pressure_depth_m}) {
            const PerCell<float> values = field->view();
            if (values.values == nullptr && !std::isnan(values.constant)) continue;
            for (std::size_t cell = begin; cell < end; ++cell) has_data[cell] &= std::isnan(values[cell]) ? 0 : 1;
        }
    });
}

}  // namespace peatvox
