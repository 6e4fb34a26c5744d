#include "host/engine/forcing_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/engine/temperature.hpp"
#include "host/site/factors.hpp"

namespace peatvox {
namespace {

/// Six samples of half a year keep within 1 % or 0.05 t/ha of daily steps at the default aeration length.
/// A sharper transition needs more.
int seasonal_samples(double aeration_length_m) {
    return std::clamp(static_cast<int>(std::ceil(2.4 / aeration_length_m - 1e-6)), 6, 36);
}

Parameters read_parameters(const Scenario& scenario, const Site& site) {
    const float floor = scenario.single("oxidation.min_organic_fraction");
    const Material& sand = site.soils->materials().find_or_built_in(0, lithoclass::sand);
    const float rich = std::min(
        scenario.single("oxidation.thinning_midpoint") + 3 * scenario.single("oxidation.thinning_width"), 0.999999F);
    const WaterMode mode = Water::mode_of(scenario);
    Parameters p{
        .mode = mode,
        .samples = mode == WaterMode::seasonal ? seasonal_samples(scenario.number("oxidation.aeration_length_m")) : 0,
        // Well clear of where it turns lean, and of the floor.
        .rich_layer_fraction = std::max(rich + 0.15F, floor + 0.6F),
        .aeration_length_m = scenario.single("oxidation.aeration_length_m"),
        .max_depth_m = scenario.single("oxidation.max_depth_m"),
        .floor_per_mineral = floor / (1 - floor),
        .t_co2_ha_per_kg_m2 = static_cast<float>(scenario.number("oxidation.carbon_fraction") * co2_per_c * 10),
        .thinning_midpoint = scenario.single("oxidation.thinning_midpoint"),
        .thinning_width = scenario.single("oxidation.thinning_width"),
        .rich_per_mineral = rich / (1 - rich),
        .damp_depth_m = scenario.single("ledger.damp_depth_m"),
        .dry_depth_m = scenario.single("ledger.dry_depth_m"),
        .damp_n2o_share = scenario.single("ledger.damp_n2o_share"),
        .drained_depth_m = scenario.single("ledger.drained_depth_m"),
        .entry_resistance_days = scenario.single("groundwater.entry_resistance_days"),
        .transmissivity_m2_day = scenario.single("groundwater.transmissivity_m2_day"),
        .specific_yield = scenario.single("groundwater.specific_yield"),
        .drain_resistance_days = scenario.single("groundwater.drain_resistance_days"),
        .full_evaporation_m = scenario.single("groundwater.full_evaporation_m"),
        .no_evaporation_m = scenario.single("groundwater.no_evaporation_m"),
        .level_percentile =
            scenario.has("groundwater.level_percentile") ? scenario.single("groundwater.level_percentile") : -1,
        .ripe_n = scenario.single("processes.ripe_n"),
        .ripening_per_year = static_cast<float>(-std::expm1(-1 / scenario.number("processes.ripening_years"))),
        .fill_dry_n_m3 = sand.dry_n_m3,
        .fill_submerged_n_m3 = sand.wet_n_m3 - water_weight_n_m3,
        .atlantis_kg_m3_day = scenario.has("oxidation.atlantis_rate_kg_m3_day")
                                  ? scenario.single("oxidation.atlantis_rate_kg_m3_day")
                                  : 0,
        .no_oxidation_m = scenario.single("oxidation.no_oxidation_thickness_m"),
        .has_fill = scenario.flag("processes.fill"),
        .has_yearly_maps = !site.water->yearly.empty(),
        .atlantis_law = scenario.text("oxidation.law") == "atlantis",
        .consolidation = scenario.flag("processes.consolidation"),
        .shrinkage = scenario.flag("processes.shrinkage"),
    };
    p.extended = p.atlantis_law || p.consolidation || p.shrinkage || p.has_fill ||
                 scenario.flag("processes.deep_subsidence") || scenario.has("processes.parameters");
    return p;
}

/// Each station's days with the year's climate change applied, stored once however many groups use them.
class WeatherBook {
public:
    struct Year {
        std::uint32_t choice;
        int days;
        double mean_c, deficit_mm;
    };

    WeatherBook(const Scenario& scenario, const Water& water, Forcing& forcing, Reporter& reporter)
        : water_(water), forcing_(forcing), reporter_(reporter) {
        for (const char* name : {"winter_rain", "summer_rain", "winter_evaporation", "summer_evaporation"})
            factors_.push_back(scenario.schedule(fmt::format("climate.{}_factor", name)));
    }

    const Year& at(std::size_t station, int record_year, int calendar_year) {
        const std::array factors{factors_[0].at(calendar_year), factors_[1].at(calendar_year),
                                 factors_[2].at(calendar_year), factors_[3].at(calendar_year)};
        const auto [entry, is_new] = years_.try_emplace({station, record_year, factors});
        if (!is_new) return entry->second;
        const Record& record = record_of(station, record_year);
        const WeatherYear& measured = record.weather;
        Year& year =
            entry->second = {add_choice(record.number, factors), days_in_year(record_year), measured.mean_c, 0};
        double deficit_mm = 0;  // KNMI's: from 1 April to 30 September, and never below zero
        for (int day = first_summer_day(year.days); day < first_autumn_day(year.days); ++day) {
            deficit_mm = std::max(
                deficit_mm + 1000 * (measured.evaporation_m[day] * factors[3] - measured.rain_m[day] * factors[1]),
                0.0);
            year.deficit_mm = std::max(year.deficit_mm, deficit_mm);
        }
        return year;
    }

private:
    struct Record {
        std::uint32_t number;
        WeatherYear weather;
    };

    const Record& record_of(std::size_t station, int year) {
        if (const auto known = records_.find({station, year}); known != records_.end()) return known->second;
        const Record& record = records_[{station, year}] = {static_cast<std::uint32_t>(forcing_.records.size()),
                                                            water_.stations->at(station).whole_year(year, reporter_)};
        WeatherRecord& days = forcing_.records.emplace_back(WeatherRecord{days_in_year(year)});
        std::copy_n(record.weather.rain_m.begin(), days.days, days.rain_m);
        std::copy_n(record.weather.evaporation_m.begin(), days.days, days.evaporation_m);
        return record;
    }

    std::uint32_t add_choice(std::uint32_t record, const std::array<double, 4>& factors) {
        const WeatherChoice& choice = forcing_.weather_choices.emplace_back(
            WeatherChoice{record, static_cast<float>(factors[0]), static_cast<float>(factors[1]),
                          static_cast<float>(factors[2]), static_cast<float>(factors[3])});
        DailyWeather& weather = forcing_.weather.emplace_back();
        for (int period = 0; period < periods_per_year; ++period)
            apply_climate(forcing_.records[record], choice, period, weather);
        return forcing_.weather.size() - 1;
    }

    const Water& water_;
    Forcing& forcing_;
    Reporter& reporter_;
    std::vector<Schedule> factors_;
    std::map<std::pair<std::size_t, int>, Record> records_;
    std::map<std::tuple<std::size_t, int, std::array<double, 4>>, Year> years_;
};

/// A year's forcing before the weather is looked up.
struct Draft {
    YearForcing forcing;
    double warming_c = 0;
    int record_year = 0;
};

constexpr std::array<std::pair<const char*, Adjustment YearForcing::*>, 5> level_settings{
    {{"raise_m", &YearForcing::raise_m},
     {"indexation", &YearForcing::indexation},
     {"summer_depth_m", &YearForcing::summer_depth_m},
     {"winter_depth_m", &YearForcing::winter_depth_m},
     {"pressure_depth_m", &YearForcing::pressure_depth_m}}};

std::vector<Draft> scenario_years(const Scenario& scenario, const Site& site) {
    const int start = scenario.start_year();
    std::vector<Draft> years(scenario.year_count());
    const auto add_schedule = [&](const std::string& key, Adjustment YearForcing::*member) {
        if (!Water::goes_by_year(scenario, key)) return;
        const Schedule schedule = scenario.schedule(key);
        for (int year = 0; year < std::ssize(years); ++year)
            (years[year].forcing.*member).add = static_cast<float>(schedule.at(start + year));
    };
    for (const auto& [name, member] : level_settings) add_schedule(std::string("groundwater.") + name, member);
    add_schedule("drought.lowest_drop_m", &YearForcing::drought_drop_m);
    const Schedule warming_c = scenario.schedule("climate.warming_c");
    const std::vector<int> droughts = scenario.integers("drought.years");
    const std::vector<int> records = replayed_years(scenario, scenario.integers("weather.years"));
    for (int year = 0; year < std::ssize(years); ++year) {
        Draft& draft = years[year];
        const bool is_listed =
            !scenario.has("drought.years") || std::ranges::find(droughts, start + year) != droughts.end();
        if (!is_listed || (year + 1) % scenario.integer("drought.every") != 0) draft.forcing.drought_drop_m = {0, 0};
        if (scenario.has("atlantis.stage_indexation")) draft.forcing.indexation = {};
        if (site.series) draft.forcing.series_year = site.series->year_index(year);
        draft.warming_c = warming_c.at(start + year);
        draft.record_year = records[year];
    }
    return years;
}

void apply_measure(const Scenario& measure, const Scenario& scenario, int first_year, std::vector<Draft>& years) {
    const int start = scenario.start_year();
    const int end =
        std::min(static_cast<int>(years.size()),
                 measure.has("measures.last_year") ? measure.integer("measures.last_year") - start + 1 : INT32_MAX);
    const auto each_year = [&](const std::string& name, const auto& change) {
        if (!measure.has("measures." + name)) return;
        const Schedule schedule = measure.schedule("measures." + name);
        for (int year = first_year; year < end; ++year)
            change(years[year], static_cast<float>(schedule.at(start + year)));
    };
    for (const auto& setting : level_settings) {
        each_year(setting.first, [&](Draft& draft, float value) {
            Adjustment& adjustment = draft.forcing.*setting.second;
            adjustment =
                setting.second == &YearForcing::raise_m ? Adjustment{1, adjustment.add + value} : Adjustment{0, value};
        });
    }
    each_year("lowest_drop_m", [](Draft& draft, float value) { draft.forcing.drought_drop_m.add += value; });
    each_year("warming_c", [](Draft& draft, float value) { draft.warming_c += value; });
    const std::vector<int> records = replayed_years(scenario, measure.integers("measures.weather_years"));
    for (int year = first_year; year < end; ++year) {
        if (measure.has("measures.infiltration"))
            years[year].forcing.infiltration = {0, infiltration_code(measure.text("measures.infiltration"))};
        if (measure.has("measures.weather_years")) years[year].record_year = records[year];
    }
}

/// A setting that does nothing in this mode would pass for a measure without effect.
void warn_of_idle_settings(const Scenario& scenario, Reporter& reporter) {
    const WaterMode mode = Water::mode_of(scenario);
    const auto warn_if = [&](bool is_idle, const Scenario& holder, const char* key, const char* reason) {
        if (is_idle && holder.has(key) && holder.text(key) != "none")
            reporter.warn(fmt::format("{} has no effect: {}.", holder.place(key), reason));
    };
    constexpr const char* needs_ditch = "it needs groundwater.mode = \"ditch\"";
    constexpr const char* needs_seasonal =
        "it needs groundwater.mode = \"seasonal\"; elsewhere the weather brings the drought";
    warn_if(mode != WaterMode::ditch, scenario, "groundwater.infiltration", needs_ditch);
    for (const char* key : {"climate.summer_rain_factor", "climate.winter_rain_factor",
                            "climate.summer_evaporation_factor", "climate.winter_evaporation_factor"})
        warn_if(mode != WaterMode::ditch, scenario, key, needs_ditch);
    warn_if(mode != WaterMode::seasonal, scenario, "drought.lowest_drop_m", needs_seasonal);
    for (const char* key : {"drought.years", "drought.every"})
        warn_if(!scenario.has("drought.lowest_drop_m"), scenario, key, "drought.lowest_drop_m is not given");
    warn_if(!scenario.flag("processes.fill"), scenario, "fill.thickness_m", "processes.fill is off");
    for (const char* key : {"deep_subsidence.rate_mm", "atlantis.deep_subsidence"})
        warn_if(!scenario.flag("processes.deep_subsidence"), scenario, key, "processes.deep_subsidence is off");
    warn_if(scenario.text("oxidation.law") == "atlantis", scenario, "climate.warming_c",
            "Atlantis's rate does not follow the temperature");
    for (const Scenario& measure : scenario.entries("measures")) {
        for (const char* key :
             {"measures.infiltration", "measures.summer_depth_m", "measures.winter_depth_m", "measures.weather_years"})
            warn_if(mode != WaterMode::ditch, measure, key, needs_ditch);
        warn_if(mode != WaterMode::seasonal, measure, "measures.lowest_drop_m", needs_seasonal);
    }
}

std::vector<Draft> variant_years(std::vector<Draft> years, const Variant& variant, const Plan& plan,
                                 const Scenario& scenario) {
    const std::vector<Scenario> measures = scenario.entries("measures");
    for (const std::size_t number : variant.rules) {
        const Rule& rule = plan.rules[number];
        if (rule.measure >= 0) apply_measure(measures[rule.measure], scenario, rule.first_year, years);
        for (int year = rule.first_year; year < std::ssize(years); ++year)
            years[year].forcing.raise_m.add += static_cast<float>(rule.raise_m);
    }
    bool has_started = false;
    bool awaits_fill = scenario.flag("processes.fill");
    const int fill_year = scenario.has("fill.year") ? scenario.integer("fill.year") - scenario.start_year() : 0;
    for (int year = 0; year < std::ssize(years); ++year) {
        YearForcing& forcing = years[year].forcing;
        if (Water::mode_of(scenario) != WaterMode::seasonal) forcing.drought_drop_m = {0, 0};
        forcing.is_submerged = std::prev(variant.is_water_from.upper_bound(year))->second;
        if (forcing.is_submerged) continue;
        forcing.is_first = !std::exchange(has_started, true);
        forcing.places_fill = year >= fill_year && std::exchange(awaits_fill, false);
    }
    return years;
}

}  // namespace

ForcingPlan::ForcingPlan(const Scenario& scenario, const Site& site, const Plan& plan, Reporter& reporter)
    : forcing{read_parameters(scenario, site), scenario.year_count()} {
    warn_of_idle_settings(scenario, reporter);
    const double temperature_factor = fit_temperature(scenario, forcing);
    const double decay_per_year = scenario.number("oxidation.decay_per_year");
    const double q10 = scenario.number("oxidation.q10");
    const double usual_c = scenario.number("climate.mean_c");
    const int start = scenario.start_year();
    const std::vector<Draft> base = scenario_years(scenario, site);
    WeatherBook weather(scenario, *site.water, forcing, reporter);
    for (const Variant& variant : plan.fates.variants) {
        const std::vector<Draft> drafts = variant_years(base, variant, plan, scenario);
        for (std::size_t station = 0; station < plan.station_count; ++station) {
            ForcingExtremes& extreme = forcing.extremes.emplace_back();
            for (int index = 0; index < forcing.year_count; ++index) {
                YearForcing& year = forcing.years.emplace_back(drafts[index].forcing);
                double mean_c = usual_c;
                if (forcing.parameters.mode == WaterMode::ditch && plan.station_cells[station] > 0) {
                    const WeatherBook::Year& days = weather.at(station, drafts[index].record_year, start + index);
                    year.weather = days.choice;
                    year.days = days.days;
                    mean_c = days.mean_c;
                }
                year.decay_per_year =
                    static_cast<float>(decay_per_year * std::pow(q10, (mean_c + drafts[index].warming_c - 10) / 10));
                year.decays_slowly = 1.01 * year.decay_per_year * temperature_factor < small_decay;
                const YearForcing* before = index > 0 ? &year - 1 : nullptr;
                year.repeats_decay =
                    before != nullptr && !before->is_submerged && before->decay_per_year == year.decay_per_year;
                extreme.deepening_m = std::max(extreme.deepening_m, year.drought_drop_m.add - year.raise_m.add);
                extreme.thinning_per_year =
                    std::max(extreme.thinning_per_year, static_cast<float>(year.decay_per_year * temperature_factor));
            }
        }
    }
    if (site.water->stations->empty()) return;
    for (int index = 0; index < forcing.year_count; ++index) {
        double sum_mm = 0;
        double cells = 0;
        for (std::size_t station = 0; station < plan.station_count; ++station) {
            const auto weight = static_cast<double>(plan.station_cells[station]);
            if (weight > 0) sum_mm += weight * weather.at(station, base[index].record_year, start + index).deficit_mm;
            cells += weight;
        }
        rainfall_deficit_mm.push_back(sum_mm / std::max(cells, 1.0));
    }
}

}  // namespace peatvox
