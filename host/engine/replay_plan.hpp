// Gives each year of a group its weather, and tells the columns what they may take over from earlier years.
#pragma once

#include <span>

#include "host/engine/plan.hpp"
#include "host/engine/weather_book.hpp"

namespace peatvox {

class ReplayPlan {
public:
    ReplayPlan(const ForcingSettings& settings, const Site& site, WeatherBook& weather, Forcing& forcing);

    /// Where the weather of a year comes from. `station` is absent where no daily weather drives the columns.
    struct Source {
        const std::vector<int>* listed;
        std::optional<std::size_t> station;
    };
    struct Temperature {
        double mean_c;
        float most_decay_factor;  ///< of any pass, against that at the mean
    };
    Temperature give_weather(YearForcing& year, int index, const Source& source);

    /// Once all years of a group have their weather and decay constant.
    void link_years(std::span<YearForcing> years, std::span<const Source> sources, double temperature_factor);

private:
    /// Knots are the years for which all columns make their anchors. Between two, the climate changes along a straight
    /// line.
    void place_knots();
    struct Passes {
        std::uint32_t first;
        Temperature temperature;
    };
    const Passes& passes_for(const std::vector<int>& measured, int calendar_year, std::optional<std::size_t> station);
    void assign_slots(std::span<YearForcing> years);

    const ForcingSettings& settings_;
    const Site& site_;
    WeatherBook& weather_;
    Forcing& forcing_;
    std::vector<int> knots_;
    std::vector<float> climate_m_;  ///< by year, and some past the run's end
    std::map<std::vector<std::uint32_t>, Passes> passes_;
};

}  // namespace peatvox
