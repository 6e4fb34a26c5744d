// Runs and joins the members of an ensemble.
#pragma once

#include "host/jobs/job.hpp"
#include "io/files/output_folder.hpp"

namespace peatvox {

/// Runs the members of the scenario's `[ensemble]` that are this process's, each saved as it finishes.
void run_ensemble(Model& model, const Scenario& scenario, const JobOptions& options, Team& team, Reporter& reporter);

/// Writes the outputs from the parts of an ensemble.
void merge_ensemble(Model& model, const Scenario& scenario, const std::vector<std::string>& parts, OutputFolder& folder,
                    RecordingReporter& reporter, bool is_forced = false);

}  // namespace peatvox
