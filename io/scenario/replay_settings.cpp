#include "io/scenario/replay_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "io/scenario/reading.hpp"
#include "io/scenario/site_settings.hpp"

namespace peatvox {

ReplaySettings::ReplaySettings(const Scenario& scenario)
    : start_year(scenario.start_year()),
      is_normal{false, {scenario.place("weather.replay")}},
      drought_weather_year{std::nullopt, {scenario.place("drought.weather_year")}},
      drought_years(if_given(scenario, &Scenario::integers, "drought.years")),
      drought_every(scenario.integer("drought.every")) {
    const WaterMode mode = water_mode_of(scenario);
    if (mode == WaterMode::seasonal) return;
    const bool has_own_list =
        mode == WaterMode::series && (scenario.has("groundwater.years") || !scenario.has("weather.years"));
    water_years_key = has_own_list ? "groundwater.years" : "weather.years";
    water_years = scenario.integers(water_years_key);
    is_normal.value = scenario.text("weather.replay") == "normal";
    drought_weather_year.value = if_given(scenario, &Scenario::integer, "drought.weather_year");
}

bool ReplaySettings::is_drought_year(int year) const {
    return (!drought_years || std::ranges::count(*drought_years, year) > 0) &&
           (year - start_year + 1) % drought_every == 0;
}

bool ReplaySettings::has_drought_year(int end_year) const {
    for (int year = start_year; year <= end_year; ++year) {
        if (is_drought_year(year)) return true;
    }
    return false;
}

std::vector<int> ReplaySettings::years_for(int year, const std::vector<int>& listed) const {
    if (drought_weather_year.value && is_drought_year(year)) return {*drought_weather_year.value};
    if (listed.empty()) return {year};
    return is_normal.value ? listed : std::vector{listed[(year - start_year) % listed.size()]};
}

void ReplaySettings::check() const {
    if (!is_normal.value || !water_years.empty()) return;
    throw InputError(fmt::format(
        R"({} is "normal", which needs the years that a normal year stands for. List them in {}, or give "sequence".)",
        is_normal.place.text, water_years_key));
}

Scenario in_sequence(const Scenario& scenario) {
    return ReplaySettings(scenario).is_normal.value ? scenario.with({{"weather.replay", "sequence"}}) : scenario;
}

Scenario in_normal_years(const Scenario& scenario) {
    const ReplaySettings replay(scenario);
    return replay.is_normal.value || replay.water_years.empty() ? scenario
                                                                : scenario.with({{"weather.replay", "normal"}});
}

}  // namespace peatvox
