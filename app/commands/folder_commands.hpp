// The commands that leave results with a report, or a store, for the command line and Python alike.
#pragma once

#include "app/report/report.hpp"
#include "host/jobs/job.hpp"
#include "host/studies/ranking.hpp"
#include "host/studies/study.hpp"

namespace peatvox {

/// Where a command writes.
struct Destination {
    std::string path;
    bool is_forced = false;
    std::string language = "en";  ///< of the report

    [[nodiscard]] std::string report() const { return path + "/report.html"; }
};

Ranking rank_and_report(const Destination& out, Model& model, const Scenario& scenario, const RankRequest& request,
                        Reporter& reporter);
Study study_and_report(const Destination& out, Model& model, const Scenario& baseline,
                       const std::vector<StudyOption>& options, const StudyRequest& request, Reporter& reporter);
/// Writes the synthetic inputs and their scenario.toml, and runs it.
std::optional<Result> demo_and_report(const Destination& out, Model& model, bool is_national, Reporter& reporter);

void report_into(const std::string& path, const std::vector<std::string>& folders, const ReportOptions& options,
                 bool is_forced, Reporter& reporter);
void prepare_into(const Destination& out, Model& model, const Scenario& scenario, Reporter& reporter);
/// Puts results in another folder, as the command that wrote them would have.
void copy_results(const std::string& folder, const Destination& out);

}  // namespace peatvox
