#include "host/engine/forcing_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/engine/replay_plan.hpp"
#include "host/engine/temperature.hpp"
#include "host/site/factors.hpp"
#include "io/water/climate_table.hpp"

namespace peatvox {
namespace {

/// A sharper transition needs more than usual.
int seasonal_samples(double aeration_length_m) {
    return std::clamp(static_cast<int>(std::ceil(2.4 / aeration_length_m - 1e-6)), usual_samples, 36);
}

Parameters derive_parameters(const ForcingSettings& settings, const Site& site) {
    Parameters p = settings.parameters;
    const float floor = settings.min_organic_fraction;
    const float rich = std::min(p.thinning_midpoint + 3 * p.thinning_width, 0.999999F);
    const Material& sand = site.soils->materials().find_or_built_in(0, lithoclass::sand);
    p.samples = p.mode == WaterMode::seasonal ? seasonal_samples(settings.aeration_length_m) : 0;
    p.rich_layer_fraction = std::max(rich + 0.15F, floor + 0.6F);  // well clear of turning lean, and of the floor
    p.floor_per_mineral = floor / (1 - floor);
    p.rich_per_mineral = rich / (1 - rich);
    const SoilRules soil = site.soils->rules();
    p.peat_per_mineral = soil.peat_fraction / (1 - soil.peat_fraction);
    p.peatland_m = soil.peatland_m;
    p.thick_peat_m = soil.nir_peat_m;
    p.t_co2_ha_per_kg_m2 = static_cast<float>(settings.carbon_fraction * co2_per_c * 10);
    p.ripening_per_year = static_cast<float>(-std::expm1(-1 / settings.ripening_years));
    p.fill_dry_n_m3 = sand.dry_n_m3;
    p.fill_submerged_n_m3 = sand.wet_n_m3 - water_weight_n_m3;
    p.has_yearly_maps = !site.water->yearly.empty();
    p.extended = p.atlantis_law || p.consolidation || p.shrinkage || p.has_fill || settings.sinks_deep ||
                 settings.has_parameter_table;
    return p;
}

/// A year's forcing before the weather is looked up.
struct Draft {
    YearForcing forcing;
    double warming_c = 0;
    const std::vector<int>* listed_years = nullptr;
};

struct Level {
    std::optional<Schedule> LevelSchedules::*schedule;
    Adjustment YearForcing::*adjustment;
    bool adds_up;  ///< or else a measure replaces it
};

constexpr std::array<Level, 6> levels{{{&LevelSchedules::raise_m, &YearForcing::raise_m, true},
                                       {&LevelSchedules::indexation, &YearForcing::indexation, false},
                                       {&LevelSchedules::summer_depth_m, &YearForcing::summer_depth_m, false},
                                       {&LevelSchedules::winter_depth_m, &YearForcing::winter_depth_m, false},
                                       {&LevelSchedules::pressure_depth_m, &YearForcing::pressure_depth_m, false},
                                       {&LevelSchedules::lowest_drop_m, &YearForcing::drought_drop_m, true}}};

/// The even warming that speeds up the surface's decay as much as that of the seasons does, in which it differs.
double effective_warming_c(const SeasonalChanges& changes, int year, const TemperatureSettings& soil) {
    const double per_degree = std::log(soil.q10) / 10;
    double mean_c = 0;
    double before = 0;
    double after = 0;
    for (int season = 0; season < 4; ++season) {
        const double middle_day = 15 + 91.25 * season;
        const double rate = std::exp(per_degree * soil.amplitude_c *
                                     std::cos(2 * std::numbers::pi * (middle_day - soil.warmest_day) / 365));
        mean_c += changes.warming_c[season].at(year) / 4;
        before += rate;
        after += rate * std::exp(per_degree * changes.warming_c[season].at(year));
    }
    return per_degree == 0 ? mean_c : std::log(after / before) / per_degree;
}

std::vector<Draft> scenario_years(const ForcingSettings& settings, const SeasonalChanges& changes, const Site& site) {
    std::vector<Draft> years(settings.period.year_count);
    for (int index = 0; index < std::ssize(years); ++index) {
        const int year = settings.period.start_year + index;
        Draft& draft = years[index];
        for (const Level& level : levels) {
            if (const auto& schedule = settings.levels.*level.schedule)
                (draft.forcing.*level.adjustment).add = static_cast<float>(schedule->at(year));
        }
        if (!settings.replay.is_drought_year(year)) draft.forcing.drought_drop_m = {0, 0};
        if (settings.has_indexation_maps) draft.forcing.indexation = {};
        draft.forcing.awaits_indexation = settings.has_indexation_maps && !site.water->yearly.indexation.contains(year);
        draft.warming_c = settings.warming_c.at(year) + effective_warming_c(changes, year, settings.temperature);
        draft.listed_years = &settings.replay.water_years;
    }
    return years;
}

/// A level that is set anew is free of earlier limits.
void limit_depths(const MeasureAmounts& measure, int year, YearForcing& forcing) {
    if (measure.levels.summer_depth_m) forcing.deepest_summer_m = INFINITY;
    if (measure.levels.winter_depth_m) forcing.deepest_winter_m = INFINITY;
    if (!measure.max_depth_m) return;
    for (float* deepest_m : {&forcing.deepest_summer_m, &forcing.deepest_winter_m})
        *deepest_m = std::min(*deepest_m, static_cast<float>(measure.max_depth_m->at(year)));
}

void apply_measure(const MeasureAmounts& measure, const ForcingSettings& settings, int first_year,
                   std::vector<Draft>& years) {
    const Period& period = settings.period;
    const int end = std::min(period.year_count, measure.last_year.value_or(period.end_year()) - period.start_year + 1);
    for (int index = first_year; index < end; ++index) {
        const int year = period.start_year + index;
        Draft& draft = years[index];
        for (const Level& level : levels) {
            const auto& schedule = measure.levels.*level.schedule;
            if (!schedule) continue;
            Adjustment& adjustment = draft.forcing.*level.adjustment;
            if (!level.adds_up) adjustment = {0, 0};
            adjustment.add += static_cast<float>(schedule->at(year));
        }
        limit_depths(measure, year, draft.forcing);
        if (measure.levels.indexation) draft.forcing.awaits_indexation = false;
        if (measure.warming_c) draft.warming_c += static_cast<float>(measure.warming_c->at(year));
        if (measure.infiltration) draft.forcing.infiltration = {0, infiltration_code(*measure.infiltration)};
        if (measure.weather_years && settings.parameters.mode == WaterMode::ditch)
            draft.listed_years = &*measure.weather_years;
    }
}

std::vector<Draft> variant_years(std::vector<Draft> years, const Variant& variant, const Plan& plan,
                                 const ForcingSettings& settings) {
    for (const std::size_t number : variant.rules) {
        const Rule& rule = plan.rules[number];
        if (rule.measure >= 0) apply_measure(settings.measures[rule.measure], settings, rule.first_year, years);
        for (int year = rule.first_year; year < std::ssize(years); ++year)
            years[year].forcing.raise_m.add += static_cast<float>(rule.raise_m);
    }
    bool has_started = false;
    bool awaits_fill = settings.parameters.has_fill;
    const int fill_year = settings.fill_year - settings.period.start_year;
    for (int year = 0; year < std::ssize(years); ++year) {
        YearForcing& forcing = years[year].forcing;
        forcing.raise_m.add -= settings.parameters.depth_offset_m;
        forcing.pressure_depth_m.add += settings.parameters.depth_offset_m;
        if (settings.parameters.mode != WaterMode::seasonal) forcing.drought_drop_m = {0, 0};
        forcing.is_submerged = std::prev(variant.is_water_from.upper_bound(year))->second;
        if (forcing.is_submerged) continue;
        forcing.is_first = !std::exchange(has_started, true);
        forcing.places_fill = year >= fill_year && std::exchange(awaits_fill, false);
    }
    return years;
}

/// Appends the years of one group of columns. `station` is absent where no daily weather drives them.
void add_group(const std::vector<Draft>& drafts, std::optional<std::size_t> station, const ForcingSettings& settings,
               double temperature_factor, ReplayPlan& replay, Forcing& forcing) {
    ForcingExtremes& extreme = forcing.extremes.emplace_back();
    std::vector<ReplayPlan::Source> sources;
    for (int index = 0; index < forcing.year_count; ++index) {
        YearForcing& year = forcing.years.emplace_back(drafts[index].forcing);
        sources.push_back({drafts[index].listed_years, station});
        const auto [mean_c, most_decay_factor] = replay.give_weather(year, index, sources.back());
        year.decay_per_year = static_cast<float>(
            settings.decay_per_year * std::pow(settings.temperature.q10, (mean_c + drafts[index].warming_c - 10) / 10));
        year.decays_slowly = 1.01 * year.decay_per_year * most_decay_factor * temperature_factor < small_decay;
        const YearForcing* before = index > 0 ? &year - 1 : nullptr;
        year.repeats_decay =
            before != nullptr && !before->is_submerged && before->decay_per_year == year.decay_per_year;
        extreme.deepening_m = std::max(extreme.deepening_m, year.drought_drop_m.add - year.raise_m.add);
        extreme.thinning_per_year =
            std::max(extreme.thinning_per_year,
                     static_cast<float>(year.decay_per_year * most_decay_factor * temperature_factor));
    }
    replay.link_years(std::span(forcing.years).last(forcing.year_count), sources, temperature_factor);
}

double mean_deficit_mm(const Plan& plan, WeatherBook& weather, const std::vector<int>& measured_years,
                       int calendar_year) {
    double sum_mm = 0;
    double cells = 0;
    for (std::size_t station = 0; station < plan.station_count; ++station) {
        const auto weight = static_cast<double>(plan.station_cells[station]);
        for (const int year : weight > 0 ? measured_years : std::vector<int>())
            sum_mm += weight * weather.at(station, year, calendar_year).deficit_mm /
                      static_cast<double>(measured_years.size());
        cells += weight;
    }
    return sum_mm / std::max(cells, 1.0);
}

}  // namespace

ForcingPlan::ForcingPlan(const ForcingSettings& settings, const Site& site, const Plan& plan, Reporter& reporter)
    : forcing{derive_parameters(settings, site), settings.period.year_count} {
    reporter.warn_of(settings.idle);
    if (!plan.ever_has(is_forest)) reporter.warn_of(settings.idle_without_forest);
    for (const std::size_t rule : plan.idle_rules) {
        reporter.warn(plan.rules[rule].place +
                      " has no effect: no land in its regions, polygon and land uses can change by it.");
    }
    const double temperature_factor = fit_temperature(settings.temperature, forcing);
    reporter.warn_of(settings.climate_warnings);
    const SeasonalChanges changes = settings.climate_preset.empty()
                                        ? read_climate_table(settings.climate_table, settings.climate_reference_year,
                                                             forcing.parameters.mode == WaterMode::ditch, reporter)
                                        : knmi23_changes(settings.climate_preset, settings.climate_reference_year);
    const std::vector<Draft> base = scenario_years(settings, changes, site);
    WeatherBook weather(settings, changes, *site.water, forcing, reporter);
    ReplayPlan replay(settings, site, weather, forcing);
    for (const Variant& variant : plan.fates.variants) {
        const std::vector<Draft> drafts = variant_years(base, variant, plan, settings);
        for (std::size_t station = 0; station < plan.station_count; ++station) {
            const bool has_weather = forcing.parameters.mode == WaterMode::ditch && plan.station_cells[station] > 0;
            add_group(drafts, has_weather ? std::optional(station) : std::nullopt, settings, temperature_factor, replay,
                      forcing);
        }
    }
    for (int year = settings.period.start_year; year <= settings.period.end_year() && !site.water->stations->empty();
         ++year)
        rainfall_deficit_mm.push_back(
            mean_deficit_mm(plan, weather, settings.replay.years_for(year, settings.weather_years), year));
}

}  // namespace peatvox
