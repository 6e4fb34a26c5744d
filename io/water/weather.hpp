// Reads daily weather from KNMI's files and plain tables.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/scenario/scenario.hpp"
#include "io/water/daily_series.hpp"

namespace peatvox {

struct WeatherYear {
    std::vector<double> rain_m, evaporation_m;
    double mean_c = 0;
};

struct WeatherStation {
    std::string name;
    std::optional<Point> location;
    DailySeries rain_m, evaporation_m, temperature_c;

    [[nodiscard]] WeatherYear whole_year(int year, Reporter& reporter) const;
    [[nodiscard]] std::vector<int> complete_years() const;
};

/// A KNMI daily file in either layout, zipped or not, with one or more stations.
std::vector<WeatherStation> read_knmi(const Source& source);
WeatherStation read_weather_table(const Source& source);

}  // namespace peatvox
