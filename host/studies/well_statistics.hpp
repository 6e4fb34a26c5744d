// GHG, GLG and yearly lows of a well.
#pragma once

#include <cmath>
#include <map>

#include "io/water/wells.hpp"

namespace peatvox {

struct WellStatistics {
    explicit WellStatistics(const Well& well);

    /// Means of the three highest and lowest levels of each hydrological year (April to March), read on the 14th
    /// and 28th of each month. NaN without a whole year.
    double ghg_m = NAN;
    double glg_m = NAN;
    int hydrological_years = 0;
    /// The deepest level of each calendar year whose summer was measured.
    std::map<int, double> lowest_m;

    /// How far the year's low fell below the mean of the other years' lows.
    [[nodiscard]] double drop_m(int year) const;
};

}  // namespace peatvox
