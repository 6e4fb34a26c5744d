// Which measured years give each year of a run its weather, and which years are droughts.
#pragma once

#include "io/scenario/input.hpp"

namespace peatvox {

struct ReplaySettings {
    ReplaySettings(const Scenario& scenario);
    bool operator==(const ReplaySettings&) const = default;

    /// By `drought.years` and `drought.every`, whether or not a key says what such a year brings.
    [[nodiscard]] bool is_drought_year(int year) const;
    [[nodiscard]] bool has_drought_year(int end_year) const;
    /// The measured years that stand for a year of the run under this list: all of them, or one.
    [[nodiscard]] std::vector<int> years_for(int year, const std::vector<int>& listed) const;
    /// Throws InputError for normal years without a list.
    void check() const;

    int start_year;
    Placed<bool> is_normal;        ///< never in `seasonal` mode
    std::vector<int> water_years;  ///< the list that the water follows; empty for the calendar
    std::string water_years_key;
    Placed<std::optional<int>> drought_weather_year;  ///< none in `seasonal` mode
    std::optional<std::vector<int>> drought_years;
    int drought_every;
};

/// With each year's own weather, whatever `weather.replay` says.
Scenario in_sequence(const Scenario& scenario);
/// With normal years, if it has a list of years to take them from.
Scenario in_normal_years(const Scenario& scenario);

}  // namespace peatvox
