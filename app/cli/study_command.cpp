#include <fmt/core.h>

#include "app/cli/commands.hpp"
#include "host/run_record.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {
namespace {

void print_studied_options(const std::string& folder) {
    const std::vector<StoredRow> found = StoredResults(folder, results_format_version).rows("options.csv");
    std::vector<std::pair<const char*, const char*>> columns{
        {"saved_t_co2e", "saves, t CO2e"}, {"saved_t_co2e_p5", "5th"},        {"saved_t_co2e_p95", "95th"},
        {"saved_dry_t_co2e", "if dry"},    {"saved_so_far_t_co2e", "so far"}, {"subsidence_mm", "sinks, mm"}};
    std::erase_if(columns, [&](const auto& column) { return !found.front().values.contains(column.first); });
    TextRows rows{{"option", "year"}};
    for (const auto& [name, heading] : columns) rows.front().emplace_back(heading);
    for (const StoredRow& row : found) {
        rows.push_back({row.option, std::to_string(row.year)});
        for (const auto& [name, heading] : columns) rows.back().push_back(readable(row.values.at(name)));
    }
    print_table(rows);
}

}  // namespace

void study_command(const Context& context) {
    TerminalReporter::catch_signals();
    const Arguments& arguments = context.arguments;
    const Scenario baseline = arguments.read_scenario();
    const auto options = read_study_options(arguments.scenario, arguments.layers, arguments.settings, arguments.paths);
    Model model = context.make_model();
    const Study found =
        study_and_report(arguments.destination(), model, baseline, options, arguments.study, context.reporter);
    context.reporter.clear_bar();
    fmt::print("Net savings per year, methane included{}\n",
               found.baseline.result.setup->output.is_synthetic ? " (synthetic data)" : "");
    print_studied_options(arguments.out);
    fmt::print("{}", found.years.back().weather_note());
    context.reporter.note("see " + arguments.destination().report());
}

}  // namespace peatvox
