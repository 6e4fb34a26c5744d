#include "host/site/water.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "host/site/atlantis_forcing.hpp"
#include "host/site/cell_maps.hpp"
#include "host/site/position.hpp"
#include "io/scenario/keys.hpp"
#include "model/batch.hpp"

namespace peatvox {
namespace {

constexpr float deepest_plausible_m = 5;

/// Peat survives only where the water stays near the surface, so there a depth of many metres is centimetres.
void check_for_centimetres(const WaterSettings::Depth& depth, const Field& depth_m, const Soils& soils,
                           std::size_t cell_count) {
    const Input& source = depth.map;
    const double scheduled_m = depth.deepest_scheduled_m;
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
            source.place, deepest_plausible_m, !source.path.empty() ? " in " + source.path : ""));
    }
    if (2 * flooded > peat && !source.path.empty() && source.reference.empty()) {
        throw InputError(
            fmt::format("{} stands more than 0.5 m above most of the peat. Are these levels above NAP? Give reference "
                        "= \"nap\", or \"surface\" if they are depths.",
                        source.place));
    }
}

void order_levels(Water& water, const std::string& glg_place, const Cells& cells, Reporter& reporter) {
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
    const std::string fault = fmt::format("{} is shallower than ghg in {} of {} cells, first at {}", glg_place,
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

Field read_infiltration(const Input& source, Landscape& landscape, Reporter& reporter) {
    if (source.path.empty()) return {infiltration_code(source.word)};
    const auto map = landscape.classes(source, FieldUse::names, reporter);
    std::vector<std::string> labels = map->labels;
    labels.push_back(source.in_turn().back().fill_name);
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

/// Many of KNMI's stations do not measure all three.
bool measures_all(const WeatherStation& station) {
    return !station.rain_m.by_day.empty() && !station.evaporation_m.by_day.empty() &&
           !station.temperature_c.by_day.empty();
}

void assign_stations(Water& water, const Cells& cells, Reporter& reporter) {
    if (water.stations->size() < 2) return;
    constexpr double far_station_m = 200'000;
    const bool has_choice = std::ranges::any_of(*water.stations, measures_all);
    for (const WeatherStation& station : *water.stations) {
        if (has_choice && !measures_all(station)) {
            reporter.warn(station.name + " has no rain, evaporation or temperature at all, and is left out.");
            continue;
        }
        if (!station.location)
            throw InputError(station.name +
                             ": has no coordinates, which a choice among several stations needs. Give them in RD as { "
                             "path = \"...\", x = ..., y = ... }.");
        check_position(*station.location, station.name, cells.grid(), far_station_m, reporter);
    }
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const Point centre = cells.centre(cell);
        const auto nearest = std::ranges::min_element(*water.stations, {}, [&](const WeatherStation& station) {
            return has_choice && !measures_all(station) ? INFINITY : squared_distance_m2(centre, *station.location);
        });
        water.nearest_station.push_back(nearest - water.stations->begin());
    }
}

template <class Visit>
void for_each_field(Visit visit) {
    for_each_map(water_maps, [&]<class Member>(const CellMap<WaterCells, Member>& map) {
        if constexpr (std::is_same_v<Member, PerCell<float>>) {
            if (map.field != nullptr) visit(map.member, map.field);
        }
    });
}

/// Reads the fields of a Water, and collects the faults of them all.
struct WaterReader {
    const WaterSettings& settings;
    Landscape& landscape;
    const Soils& soils;
    Water& water;
    Reporter& reporter;
    Faults faults;

    [[nodiscard]] std::string missing(const std::string& place, KeyType type) const {
        return fmt::format("{} is missing, and mode \"{}\" needs it. Give {}.", place,
                           settings.mode == WaterMode::ditch ? "ditch" : "seasonal", type_text(type));
    }

    [[nodiscard]] Field required(const Input& input) const {
        if (input.is_missing()) throw InputError(missing(input.place, input.key->type));
        return landscape.field_below(settings.surface, input, reporter);
    }

    void read(Field& field, const Input& input) {
        faults.attempt([&] { field = required(input); });
    }

    void read(Field& field, const WaterSettings::Depth& depth) {
        faults.attempt([&] {
            field = required(depth.map);
            check_for_centimetres(depth, field, soils, landscape.cells().size());
        });
    }

    void read_seasonal_levels() {
        const std::vector<float>& phreatic_m = landscape.subsurface().water_depth_m;
        if (!phreatic_m.empty() && !settings.ghg.map.is_given && !settings.glg.map.is_given) {
            water.first_level_m.values = water.second_level_m.values = phreatic_m;
        } else {
            read(water.first_level_m, settings.ghg);
            read(water.second_level_m, settings.glg);
            if (faults.empty())
                faults.attempt([&] { order_levels(water, settings.glg.map.place, landscape.cells(), reporter); });
        }
        read(water.drought_drop_m, settings.drought_drop_m);
    }

    void read_ditches() {
        read(water.first_level_m, settings.summer);
        read(water.second_level_m, settings.winter);
        read(water.spacing_m, settings.spacing_m);
        read(water.seepage_mm_day, settings.seepage_mm_day);
        read(water.pressure_depth_m, settings.pressure_depth_m);
        for (std::size_t kind = 0; kind < water.resistances.size(); ++kind) {
            if (settings.resistances[kind]) read(water.resistances[kind].emplace(), *settings.resistances[kind]);
        }
        if (settings.calibration_map.is_given) faults.attempt([&] { read_calibration_map(); });
        faults.attempt([&] { water.infiltration = read_infiltration(settings.infiltration, landscape, reporter); });
        if (settings.weather.tables.empty() && settings.weather.knmi.value.empty())
            faults.add(missing(settings.weather.knmi.place.text, KeyType::sources));
    }

    void read_calibration_map() {
        const Input& source = settings.calibration_map;
        const auto map = landscape.classes(source, FieldUse::names, reporter);
        std::vector<std::string> words = map->labels;
        words.push_back(source.in_turn().back().fill_name);
        for (std::size_t kind = 0; kind <= water.resistances.size(); ++kind) {
            if (!settings.calibrated.begin()->second[kind]) continue;
            std::vector<float> values;
            for (const std::string& word : words) {
                const auto set = settings.calibrated.find(lower_case(word));
                if (set == settings.calibrated.end() && !word.empty())
                    throw InputError(fmt::format("{}: {} holds {}. Give polygons with the words west, east or north.",
                                                 source.place, source.path, in_quotes(word)));
                values.push_back(word.empty() ? NAN : set->second[kind].value_or(NAN));
            }
            Field& field =
                kind < water.resistances.size() ? water.resistances[kind].emplace() : water.pressure_depth_m = {};
            for (const std::uint32_t code : map->codes)
                field.values.push_back(values[std::min<std::size_t>(code, values.size() - 1)]);
        }
    }

    void read_process(Field& field, const Placed<bool>& process, const Input& input, bool has_other_source) {
        if (!process.value) return;
        if (input.is_given) return read(field, input);
        if (!has_other_source)
            faults.add(fmt::format("{} needs {}. Give a number or a map.", process.place.text, input.key->name));
    }

    void read_level_areas() {
        const auto areas = landscape.classes(settings.level_areas, FieldUse::identity, reporter);
        water.level_areas = areas->codes;
        water.level_area_count = areas->labels.size();
    }
};

}  // namespace

float infiltration_code(std::string_view name) {
    const std::string word = lower_case(name);
    return word == "none" || word == "0"       ? 0
           : word == "passive" || word == "1"  ? 1
           : word == "pressure" || word == "2" ? 2
                                               : NAN;
}

std::vector<WeatherStation> read_stations(const WeatherSettings& settings) {
    std::vector<WeatherStation> stations;
    for (const Source& source : settings.knmi.value) std::ranges::move(read_knmi(source), std::back_inserter(stations));
    for (const Source& source : settings.tables) stations.push_back(read_weather_table(source));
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
    const auto resistance = [&](int kind) {
        return resistances[kind] ? resistances[kind]->view() : PerCell<float>{nullptr, NAN};
    };
    WaterCells cells{.no_oxidation_m = per_cell(subsurface.no_oxidation_m, NAN),
                     .no_shrinkage_m = per_cell(subsurface.no_shrinkage_m, 0),
                     .entry_days = resistance(0),
                     .transmissivity_m2_day = resistance(1),
                     .drain_days = resistance(2),
                     .level_area = per_cell(level_areas, no_index),
                     .station = per_cell(nearest_station, 0)};
    for_each_field(
        [&](PerCell<float> WaterCells::*member, Field Water::*field) { cells.*member = (this->*field).view(); });
    if (!yearly.indexation.empty()) cells.indexation = {};
    return cells;
}

Water::Water(const WaterSettings& settings, Landscape& landscape, const Soils& soils,
             Memo<Stations, WeatherSettings>& known_stations, Reporter& reporter)
    : mode(settings.mode) {
    const Cells& cells = landscape.cells();
    WaterReader reader{settings, landscape, soils, *this, reporter};
    if (mode == WaterMode::seasonal) reader.read_seasonal_levels();
    if (mode == WaterMode::ditch) reader.read_ditches();
    if (mode != WaterMode::seasonal) {
        reader.faults.attempt([&] {
            stations = known_stations.get(settings.weather, [&] { return read_stations(settings.weather); });
            assign_stations(*this, cells, reporter);
        });
    }
    reader.read(raise_m, settings.raise_m);
    reader.read(indexation, settings.indexation);
    reader.read_process(fill_m, settings.places_fill, settings.fill_m, false);
    reader.read_process(deep_mm, settings.sinks_deep, settings.deep_mm, settings.atlantis_deep_subsidence.is_given);
    if (settings.level_areas.is_given) reader.faults.attempt([&] { reader.read_level_areas(); });
    if (settings.atlantis_period) {
        yearly.first_year = settings.atlantis_period->start_year;
        yearly.years = settings.atlantis_period->year_count;
    }
    reader.faults.attempt([&] { read_atlantis_forcing(settings, cells, *this, reporter); });
    reader.faults.throw_if_any();
    find_cells_with_data(cells.size());
}

void Water::find_cells_with_data(std::size_t cell_count) {
    has_data_.assign(cell_count, 1);
    std::vector<const Field*> fields;
    for_each_field(
        [&](PerCell<float> WaterCells::* /*member*/, Field Water::*field) { fields.push_back(&(this->*field)); });
    for (const std::optional<Field>& field : resistances) {
        if (field) fields.push_back(&*field);
    }
    parallel_ranges(cell_count, [&](std::size_t begin, std::size_t end) {
        std::uint8_t* has_data = has_data_.data();
        for (const Field* field : fields) {
            const PerCell<float> values = field->view();
            if (values.values == nullptr) {
                if (std::isnan(values.constant)) std::fill(has_data + begin, has_data + end, 0);
                continue;
            }
#pragma omp simd
            for (std::size_t cell = begin; cell < end; ++cell)
                has_data[cell] &= std::isnan(values.values[cell]) ? 0 : 1;
        }
    });
}

}  // namespace peatvox
