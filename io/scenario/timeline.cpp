#include "io/scenario/timeline.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "io/scenario/site_settings.hpp"

namespace peatvox {
namespace {

constexpr int years_without_cycle = 10;

int common_cycle(int a, int b) {
    constexpr int longest_years = 100;
    return std::lcm(a, b) <= longest_years ? std::lcm(a, b) : 0;
}

/// The shortest after which a repeated list is the same again. None for an empty one, which means the calendar.
int cycle_of(const std::vector<int>& years) {
    for (int length = 1; length <= std::ssize(years); ++length) {
        if (std::ssize(years) % length == 0 && std::equal(years.begin() + length, years.end(), years.begin()))
            return length;
    }
    return 0;
}

const char* replay_key(const Scenario& scenario) {
    return water_mode_of(scenario) == WaterMode::series && scenario.has("groundwater.years") ? "groundwater.years"
                                                                                             : "weather.years";
}

bool has_droughts(const Scenario& scenario) {
    return water_mode_of(scenario) == WaterMode::seasonal && scenario.value("drought.lowest_drop_m") != 0;
}

void add_changes(const Scenario& holder, const std::string& table, YearRange period, std::set<int>& years) {
    for (const char* name : {"raise_m", "indexation", "summer_depth_m", "winter_depth_m", "pressure_depth_m"}) {
        if (!holder.is_schedule(table + name)) continue;
        const Schedule schedule = holder.schedule(table + name);
        for (int year = period.first + 1; year <= period.last; ++year) {
            if (schedule.at(year) != schedule.at(year - 1)) years.insert(year);
        }
    }
}

/// What a list that repeats from the start of the run, or else the calendar, gives in these years.
std::vector<int> replayed_in(const std::vector<int>& cycle, int start_year, YearRange years) {
    std::vector<int> replayed;
    for (int year = years.first; year <= years.last; ++year)
        replayed.push_back(cycle.empty() ? year : cycle[(year - start_year) % cycle.size()]);
    return replayed;
}

}  // namespace

std::string YearRange::text() const {
    return first == last ? std::to_string(first) : fmt::format("the mean of {} to {}", first, last);
}

Timeline::Timeline(const Scenario& scenario) : period{scenario.start_year(), Period(scenario).end_year()} {
    const WaterMode mode = water_mode_of(scenario);
    if (mode != WaterMode::seasonal) {
        const std::vector<int> replayed = scenario.integers(replay_key(scenario));
        cycle_years = cycle_of(replayed);
        weather = fmt::format("years {}", fmt::join(replayed, " "));
    } else if (has_droughts(scenario)) {
        cycle_years = scenario.has("drought.years") ? 0 : scenario.integer("drought.every");
        weather = fmt::format("droughts {} {}", scenario.integer("drought.every"),
                              fmt::join(scenario.integers("drought.years"), " "));
    }
    add_changes(scenario, "groundwater.", period, change_years);
    for (const Scenario& measure : scenario.entries("measures")) {
        add_changes(measure, "measures.", period, change_years);
        if (measure.has("measures.first_year")) change_years.insert(measure.integer("measures.first_year"));
        if (measure.has("measures.last_year")) change_years.insert(measure.integer("measures.last_year") + 1);
        if (mode != WaterMode::ditch || !measure.has("measures.weather_years")) continue;
        const std::vector<int> replayed = measure.integers("measures.weather_years");
        cycle_years = common_cycle(cycle_years, cycle_of(replayed));
        weather += fmt::format(", {}", fmt::join(replayed, " "));
    }
    for (const Scenario& change : scenario.entries("land_use.changes")) {
        if (change.has("land_use.changes.first_year"))
            change_years.insert(change.integer("land_use.changes.first_year"));
    }
    if (scenario.flag("processes.fill") && scenario.has("fill.year"))
        change_years.insert(scenario.integer("fill.year"));
}

Timeline Timeline::joined(const Timeline& other) const {
    Timeline both = *this;
    both.period = {std::max(period.first, other.period.first), std::min(period.last, other.period.last)};
    both.cycle_years = common_cycle(cycle_years, other.cycle_years);
    both.change_years.insert(other.change_years.begin(), other.change_years.end());
    return both;
}

bool Timeline::changes_within(YearRange years) const {
    return change_years.upper_bound(years.first) != change_years.upper_bound(years.last);
}

YearRange Timeline::years_for(int year, int earliest) const {
    const int room = period.last - earliest + 1;
    const int count = cycle_years > 0 && cycle_years <= room ? cycle_years : std::min(years_without_cycle, room);
    const int lowest = std::max(earliest, year - count + 1);
    const int highest = std::min(year, period.last - count + 1);
    const int centred = std::clamp(year - count / 2, lowest, highest);
    for (int shift = 0; shift < count; ++shift) {
        for (const int first : {centred - shift, centred + shift}) {
            if (first >= lowest && first <= highest && !changes_within({first, first + count - 1}))
                return {first, first + count - 1};
        }
    }
    return {centred, centred + count - 1};
}

std::string changing_measures_warning(YearRange years) {
    return fmt::format(
        "the measures change within {} to {}, which are averaged for the weather, so the mean shows them in part. "
        "A run that goes on for as long after the last change avoids that.",
        years.first, years.last);
}

Scenario with_weather_of(const Scenario& scenario, YearRange years) {
    const int start_year = scenario.start_year();
    nlohmann::json changes{{"end_year", start_year + years.count() - 1}};
    if (water_mode_of(scenario) != WaterMode::seasonal) {
        changes["weather.years"] = replayed_in(scenario.integers("weather.years"), start_year, years);
        changes[replay_key(scenario)] = replayed_in(scenario.integers(replay_key(scenario)), start_year, years);
    } else if (has_droughts(scenario)) {
        const std::vector<int> listed = scenario.integers("drought.years");
        std::vector<int> moved;
        for (int year = years.first; year <= years.last; ++year) {
            if ((!scenario.has("drought.years") || std::ranges::count(listed, year) > 0) &&
                (year - start_year + 1) % scenario.integer("drought.every") == 0)
                moved.push_back(year - years.first + start_year);
        }
        changes["drought.every"] = nullptr;
        changes["drought.years"] = moved.empty() ? nlohmann::json() : nlohmann::json(moved);
        if (moved.empty()) changes["drought.lowest_drop_m"] = 0;
    }
    for (nlohmann::json measure : scenario.value("measures")) {
        if (measure.contains("weather_years"))
            measure["weather_years"] = replayed_in(measure["weather_years"], start_year, years);
        changes["measures"].push_back(measure);
    }
    return scenario.with(changes);
}

}  // namespace peatvox
