#pragma once

#include "host/engine/forcing_plan.hpp"
#include "host/engine/plan.hpp"
#include "host/engine/sum_layout.hpp"
#include "host/site/factors.hpp"
#include "io/scenario/output_settings.hpp"

namespace peatvox {

/// A scenario with all its inputs read and checked: ready to run.
struct PreparedRun {
    Scenario scenario;
    Site site;
    std::shared_ptr<const Plan> plan;
    ForcingPlan drivers;
    Factors factors;
    OutputSettings output{scenario};
    SumLayout sum_layout{*plan, site, drivers.forcing.parameters.extended};

    [[nodiscard]] const Parameters& parameters() const { return drivers.forcing.parameters; }
};

}  // namespace peatvox
