#pragma once

#include "host/plan.hpp"

namespace peatvox {

/// The yearly forcing of every group of columns, and what follows from it.
struct ForcingPlan {
    ForcingPlan(const Scenario& scenario, const Site& site, const Plan& plan, Reporter& reporter);

    /// Bounds over all years, from which follows how deep a group's columns must be cut.
    struct Extremes {
        float deepening_m = -INFINITY;  ///< of the lowest water table, by droughts and lowered levels
        float thinning_per_year = 0;    ///< share of the aerated depth
    };

    Forcing forcing;
    std::vector<Extremes> extremes;           ///< by group
    std::vector<double> rainfall_deficit_mm;  ///< by year; empty without weather
};

}  // namespace peatvox
