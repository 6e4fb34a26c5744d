// Each station's measured years under the climate of each year of the run, stored once however many groups use them.
#pragma once

#include <map>

#include "host/site/water.hpp"
#include "io/scenario/forcing_settings.hpp"
#include "io/water/climate_table.hpp"

namespace peatvox {

class WeatherBook {
public:
    struct Year {
        std::uint32_t choice;
        int days;
        double mean_c, deficit_mm;
    };

    WeatherBook(const ForcingSettings& settings, const SeasonalChanges& changes, const Water& water, Forcing& forcing,
                Reporter& reporter)
        : settings_(settings), changes_(changes), water_(water), forcing_(forcing), reporter_(reporter) {}

    const Year& at(std::size_t station, int measured_year, int calendar_year);
    /// The factors on rain and evaporation, in any year.
    const WeatherChoice& climate_in(int calendar_year);

private:
    using FactorBits = std::array<std::uint32_t, sizeof(WeatherChoice) / 4>;
    struct Record {
        std::uint32_t number;
        WeatherYear weather;
    };

    const Record& record_of(std::size_t station, int year);
    std::uint32_t add_choice(std::uint32_t record, WeatherChoice choice);

    const ForcingSettings& settings_;
    const SeasonalChanges& changes_;
    const Water& water_;
    Forcing& forcing_;
    Reporter& reporter_;
    std::map<int, WeatherChoice> climates_;
    std::map<std::pair<std::size_t, int>, Record> records_;
    std::map<std::tuple<std::size_t, int, FactorBits>, Year> years_;
};

}  // namespace peatvox
