// The options of a study, and the scenarios that it derives from them.
#pragma once

#include "io/scenario/input.hpp"

namespace peatvox {

struct StudyOption {
    std::string title, file;
    Scenario scenario;  ///< the baseline with that file on top
};

/// Each file goes on top of the scenario and its further layers, and the overrides on top of that. Throws InputError
/// for one that changes nothing, or that cannot be set against the baseline.
std::vector<StudyOption> read_study_options(const std::string& scenario, const Names& layers, const Names& settings,
                                            const Names& files);
/// The same for a scenario that has been read.
std::vector<StudyOption> read_study_options(const Scenario& scenario, const nlohmann::json& overrides,
                                            const std::vector<LayerSource>& sources);

/// The keys in which an option differs from the baseline, and that can change a result.
Names changed_keys(const Scenario& baseline, const Scenario& option);

/// The warnings for what it gives that can have no effect.
Names idle_changes(const Scenario& baseline, const Scenario& option);

/// With no drought but this one, in `ditch` mode.
Scenario with_lone_dry_year(const Scenario& scenario, int year, int weather_year);

/// With the standard draws and the baseline's own, so that all options meet the same ones.
Scenario with_standard_band(const StudyOption& option, const Scenario& baseline, int members);

}  // namespace peatvox
