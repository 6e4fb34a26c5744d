// Turns schedules, measures and weather into each year's forcing.
#pragma once

#include "host/engine/plan.hpp"
#include "io/scenario/forcing_settings.hpp"

namespace peatvox {

/// The yearly forcing of every group of columns, and what follows from it.
struct ForcingPlan {
    ForcingPlan(const ForcingSettings& settings, const Site& site, const Plan& plan, Reporter& reporter);

    Forcing forcing;
    std::vector<double> rainfall_deficit_mm;  ///< by year, and for a normal one the mean; empty without weather
};

}  // namespace peatvox
