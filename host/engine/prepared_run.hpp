// All that a run needs, read and checked.
#pragma once

#include "host/engine/forcing_plan.hpp"
#include "host/engine/kept_layout.hpp"
#include "host/engine/plan.hpp"
#include "host/engine/sum_layout.hpp"
#include "host/site/factors.hpp"
#include "io/scenario/output_settings.hpp"

namespace peatvox {

/// Whoever keeps something of a stage from run to run tells by these whether that is still right.
struct StageIdentities {
    InputIdentity landscape, soils, regions, cover, ledger_maps, water, series, plan;
};

/// A scenario with all its inputs read and checked: ready to run.
struct PreparedRun {
    Scenario scenario;
    Site site;
    std::shared_ptr<const Plan> plan;
    ForcingPlan drivers;
    Factors factors;
    OutputSettings output{scenario};
    SumLayout sum_layout{*plan, site, parameters()};
    KeptLayout kept_layout{parameters().kept_rows(), plan->columns.size()};
    StageIdentities stages;
    InputIdentity inputs;  ///< every file that it names or that was read for it

    /// Those, and the scenario's own: what no command may write over.
    [[nodiscard]] std::vector<std::string> files() const {
        std::vector<std::string> all = inputs.paths();
        for (std::string& path : scenario.all_files()) all.push_back(std::move(path));
        return all;
    }
    [[nodiscard]] const Parameters& parameters() const { return drivers.forcing.parameters; }
};

}  // namespace peatvox
