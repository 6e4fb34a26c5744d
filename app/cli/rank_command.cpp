#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/cli/commands.hpp"
#include "host/run_record.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {
namespace {

void print_best_options(const std::string& folder) {
    constexpr std::size_t most_rows = 10;
    TextRows rows{{"region", "rise, m", "drains", "ha", "saves, t CO2e", "per ha", "in the plan"}};
    std::size_t count = 0;
    StoredResults(folder, results_format_version).for_each_row("ranking.csv", 0, 0, {}, [&](const StoredRow& row) {
        if (++count > most_rows) return;
        rows.push_back({row.region,
                        row.values.contains("max_depth_m") ? fmt::format("to {} deep", row.values.at("max_depth_m"))
                                                           : fmt::format("{}", row.values.at("raise_m")),
                        row.drains, readable(row.values.at("area_ha")), readable(row.values.at("saved_t_co2e")),
                        readable(row.values.at("saved_t_co2e_per_ha")), row.values.at("in_plan") > 0 ? "yes" : ""});
    });
    print_table(rows);
    if (count > most_rows) fmt::print("These are the {} of {} that save most per hectare.\n", most_rows, count);
}

void print_plan(const Ranking& found, const Mix& mix, const Arguments& arguments) {
    const Solution& solution = found.solution;
    fmt::print("\nThe target of {} is {} t CO2e per year, against {} {} without measures.\n", arguments.target,
               readable(solution.goal), readable(solution.baseline), solution.baseline_years.when());
    if (!solution.is_met)
        return fmt::print(
            "No mix of these options reaches it, so there is no plan. The best gives {}. Try larger rises or drains.\n",
            readable(solution.value));
    const auto count = std::ranges::count_if(mix.options, [](int option) { return option != Mix::nothing; });
    fmt::print("{}/plan.toml meets it with {}, by measures in {} of {} regions. Its cost is {}{}.\n", arguments.out,
               readable(solution.value), count, mix.options.size(), readable(mix.total.cost),
               arguments.ranking.costs.empty() ? " in hectares times metres of rise" : "");
    if (mix.least_cost < mix.total.cost)
        fmt::print("The search was cut short; no mix costs less than {}.\n", readable(mix.least_cost));
}

}  // namespace

void rank_command(const Context& context) {
    const Arguments& arguments = context.arguments;
    RankRequest request = arguments.ranking;
    if (!arguments.target.empty()) request.target = Target::parse(arguments.target);
    request.takes_single_years = arguments.solve.takes_single_years;
    const Scenario scenario = arguments.read_scenario();
    Model model = context.make_model();
    const Ranking found = rank_and_report(arguments.destination(), model, scenario, request, context.reporter);
    context.reporter.clear_bar();
    fmt::print("Net savings per year, methane included, {}{}\n", found.solution.years.when(),
               found.setup->output.is_synthetic ? " (synthetic data)" : "");
    print_best_options(arguments.out);
    fmt::print("{}", found.solution.basis.weather_note());
    if (found.mix) print_plan(found, *found.mix, arguments);
    context.reporter.note("see " + arguments.destination().report());
}

}  // namespace peatvox
