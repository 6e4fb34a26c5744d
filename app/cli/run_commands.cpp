#include <fmt/core.h>

#include <cmath>
#include <filesystem>

#include "app/cli/commands.hpp"
#include "app/server/server.hpp"
#include "base/text.hpp"
#include "host/jobs/ensemble.hpp"
#include "io/scenario/idle_settings.hpp"

namespace peatvox {
namespace embedded {
extern const std::string_view starter_scenario, starter_parcels;
}

namespace {

namespace fs = std::filesystem;

JobOptions job_options(const Arguments& arguments) {
    JobOptions options = arguments.job;
    options.folder = arguments.out;
    if (arguments.shard.empty()) return options;
    const std::vector<std::string> parts = split(arguments.shard, '/');
    const double shard = parse_number(parts.front()).value_or(0);
    const double count = parse_number(parts.back()).value_or(0);
    if (parts.size() != 2 || shard < 1 || shard > count || count > 1e6 || shard != std::floor(shard) ||
        count != std::floor(count)) {
        throw InputError(fmt::format("--shard {}: give I/N, with I from 1 to N.", arguments.shard));
    }
    options.shard = static_cast<int>(shard);
    options.shard_count = static_cast<int>(count);
    return options;
}

void conclude(const Context& context, const std::optional<Result>& result, const std::string& folder) {
    if (context.team.rank() > 0) return;
    context.reporter.clear_bar();
    if (!context.arguments.shard.empty())
        return context.reporter.note(fmt::format("shard {} is in {}. When all are done: peatvox merge {}",
                                                 context.arguments.shard, folder, folder));
    if (result) {
        print_totals(*result);
    } else {
        print_ensemble(folder);
    }
    std::fflush(stdout);
    context.reporter.note("results are in " + folder);
}

}  // namespace

Model Context::make_model() const {
    ModelOptions options = arguments.model;
    options.local_rank = team.local_rank();
    options.local_ranks = team.local_size();
    Model model(options);
    reporter.note(fmt::format("back end: {}{}", model.description(),
                              team.size() > 1 ? fmt::format("; {} ranks", team.size()) : ""));
    return model;
}

void run_command(const Context& context) {
    TerminalReporter::catch_signals();
    const Scenario scenario = context.arguments.read_scenario();
    context.reporter.warn_of(idle_in_single_run(scenario));
    Model model = context.make_model();
    conclude(context, run_job(model, scenario, job_options(context.arguments), context.team, context.reporter),
             context.arguments.out);
}

void ensemble_command(const Context& context) {
    TerminalReporter::catch_signals();
    const Scenario scenario = context.arguments.read_scenario();
    Model model = context.make_model();
    run_ensemble(model, scenario, job_options(context.arguments), context.team, context.reporter);
    conclude(context, std::nullopt, context.arguments.out);
}

void merge_command(const Context& context) {
    const std::string out = context.arguments.out.empty() ? context.arguments.paths.front() : context.arguments.out;
    Model model(context.arguments.model);
    conclude(context,
             merge_shards(model, context.arguments.paths, out, context.reporter, context.arguments.job.is_forced), out);
}

void prepare_command(const Context& context) {
    TerminalReporter::catch_signals();
    const std::string& path = context.arguments.out;
    const Scenario scenario = context.arguments.read_scenario();
    Model model(context.arguments.model);
    prepare_into(context.arguments.destination(), model, scenario, context.reporter);
    context.reporter.note(
        fmt::format("wrote {} ({} MB). Name it as subsurface.geotop.", path, (fs::file_size(path) >> 20) + 1));
}

void demo_command(const Context& context) {
    const Arguments& arguments = context.arguments;
    const std::string folder = arguments.out.empty() ? "demo" : arguments.out;
    Model model = context.make_model();
    const Destination out{folder, arguments.job.is_forced, arguments.language};
    conclude(context, demo_and_report(out, model, arguments.size == "national", context.reporter), folder);
    context.reporter.note(
        fmt::format("open {0}/report.html, or try what-ifs with: peatvox serve {0}/scenario.toml", folder));
    if (arguments.serves)
        serve(model, Scenario::from_file(folder + "/scenario.toml"), arguments.server, context.reporter);
}

void serve_command(const Context& context) {
    const Scenario scenario = context.arguments.read_scenario();
    Model model = context.make_model();
    serve(model, scenario, context.arguments.server, context.reporter);
}

void report_command(const Context& context) {
    const Arguments& arguments = context.arguments;
    const std::string path =
        !arguments.out.empty()
            ? arguments.out
            : arguments.paths.front() + (arguments.paths.size() > 1 ? "/comparison.html" : "/report.html");
    report_into(path, arguments.paths,
                {arguments.language, arguments.target, arguments.year, arguments.solve.takes_single_years},
                arguments.job.is_forced, context.reporter);
    context.reporter.note("wrote " + path);
}

void init_command(const Context& context) {
    fs::path path = context.arguments.out.empty() ? "scenario.toml" : context.arguments.out;
    if (fs::is_directory(path)) path /= "scenario.toml";
    if (fs::exists(path) && !context.arguments.job.is_forced)
        throw InputError(path.string() + ": exists already. Name another file, or add --force.");
    write_or_print(path, std::string(context.arguments.starts_from_parcels ? embedded::starter_parcels
                                                                           : embedded::starter_scenario));
    if (path != "-")
        context.reporter.note(fmt::format("wrote {0}. Name your files in it, then: peatvox check {0}", path.string()));
}

}  // namespace peatvox
