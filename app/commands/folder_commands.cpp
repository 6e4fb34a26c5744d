#include "app/commands/folder_commands.hpp"

#include <filesystem>

#include "app/commands/out_files.hpp"
#include "host/demo/demo.hpp"
#include "host/run_record.hpp"
#include "io/results/stored_results.hpp"
#include "io/scenario/idle_settings.hpp"
#include "io/subsurface/store.hpp"

namespace peatvox {
namespace {

void claim_report(const Destination& out, const std::string& command, const Names& inputs) {
    FileGuard(command, inputs, out.is_forced).check(out.report(), [&] { return is_report(out.report()); });
}

void add_report(const Destination& out, Reporter& reporter) {
    write_report(out.report(), report_html({out.path}, reporter, {.language = out.language}));
}

}  // namespace

Ranking rank_and_report(const Destination& out, Model& model, const Scenario& scenario, const RankRequest& request,
                        Reporter& reporter) {
    reporter.warn_of(idle_in_single_run(scenario));
    claim_report(out, "rank", scenario.all_files());
    Ranking found = rank_into(out.path, model, scenario, request, out.is_forced, reporter);
    add_report(out, reporter);
    return found;
}

Study study_and_report(const Destination& out, Model& model, const Scenario& baseline,
                       const std::vector<StudyOption>& options, const StudyRequest& request, Reporter& reporter) {
    if (!request.members) reporter.warn_of(idle_in_single_run(baseline));
    claim_report(out, "study", baseline.all_files());
    Study found = study_into(out.path, model, baseline, options, request, out.is_forced, reporter);
    add_report(out, reporter);
    return found;
}

std::optional<Result> demo_and_report(const Destination& out, Model& model, bool is_national, Reporter& reporter) {
    model.use_threads();
    OutputFolder(out.path).claim({"methods.csv", "totals.csv", "summary.csv", "maps.nc"}, {"run", {}, out.is_forced});
    claim_report(out, "demo", {});
    const Scenario scenario = Scenario::from_file(write_demo(out.path, is_national, reporter, out.is_forced));
    Team alone;
    auto result = run_job(model, scenario, {.folder = out.path, .is_forced = out.is_forced}, alone, reporter);
    add_report(out, reporter);
    return result;
}

void report_into(const std::string& path, const std::vector<std::string>& folders, const ReportOptions& options,
                 bool is_forced, Reporter& reporter) {
    FileGuard guard("report", {}, is_forced);
    for (const std::string& folder : folders) guard.add_inputs(StoredResults(folder, results_format_version).files());
    if (!is_report(path)) guard.check_text(path, "");
    write_report(path, report_html(folders, reporter, options));
}

void prepare_into(const Destination& out, Model& model, const Scenario& scenario, Reporter& reporter) {
    make_parent_folder(out.path);
    FileGuard("prepare", scenario.all_files(), out.is_forced).check(out.path, [&] { return is_store(out.path); });
    model.prepare(scenario, out.path, reporter);
}

void copy_results(const std::string& folder, const Destination& out) {
    const StoredResults results(folder, results_format_version);
    const std::string kind = results.record().value("kind", "run");
    const std::string report = Destination{folder}.report();
    const bool has_report = is_report(report);
    const Names names = results.record().value("files", Names());
    if (has_report) claim_report(out, kind, results.files());
    OutputFolder copy(out.path);
    copy.claim(names, {kind, results.files(), out.is_forced});
    for (const std::string& name : names)
        std::filesystem::copy_file(std::filesystem::path(folder) / name, copy.draft(name));
    copy.commit();
    if (has_report) write_report(out.report(), file_start(report, std::filesystem::file_size(report)));
}

}  // namespace peatvox
