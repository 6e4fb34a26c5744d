#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include <cmath>

#include "app/cli/commands.hpp"
#include "app/commands/compared_folders.hpp"
#include "app/commands/well_files.hpp"
#include "base/text.hpp"
#include "io/files/file_guard.hpp"
#include "io/scenario/idle_settings.hpp"

namespace peatvox {
namespace {

std::string signed_percent(double value, double base) {
    return base == 0 ? "-" : fmt::format("{:+.1f} %", Figures::percent_change(value, base));
}

/// Of many, those that differ most.
void print_pairs(const char* heading, const std::map<std::string, Comparison::Pair>& pairs,
                 const Comparison& comparison) {
    constexpr std::size_t most_rows = 20;
    constexpr std::size_t shown_of_many = 10;
    std::vector<std::pair<std::string, Comparison::Pair>> shown(pairs.begin(), pairs.end());
    if (shown.size() > most_rows) {
        std::ranges::stable_sort(shown, std::greater<>(),
                                 [](const auto& entry) { return std::abs(Comparison::difference(entry.second)); });
        shown.resize(shown_of_many);
    }
    shown.emplace_back("total", comparison.total);
    TextRows rows{{heading, "A", "B", "B - A", "change"}};
    if (comparison.is_cumulative_by_part) rows.back().emplace_back("saved so far");
    for (const auto& [name, pair] : shown) {
        rows.push_back({name, readable(pair[0].value()), readable(pair[1].value()),
                        readable(Comparison::difference(pair)), signed_percent(pair[1].value(), pair[0].value())});
        if (comparison.is_cumulative_by_part) rows.back().push_back(readable(Comparison::saved_so_far(pair)));
    }
    fmt::print("\n");
    print_table(rows);
    if (pairs.size() > most_rows)
        fmt::print("These are the {} of {} that differ most; --out writes them all.\n", shown_of_many, pairs.size());
}

void print_drought(const Comparison& comparison, int year) {
    TextRows rows{{fmt::format("in {} alone", year), "A", "B", "B - A", "change",
                   fmt::format("B - A from {}", comparison.so_far.first)}};
    for (const char* column : {"net_t_co2e", "oxidation_t_co2", "subsidence_mm"}) {
        const std::optional<Figures> all = comparison.figures(column);
        if (!all) continue;
        const Figures own = all->in_year(year);
        rows.push_back({column, readable(own.baseline()), readable(own.option()), readable(-own.saved()),
                        signed_percent(own.option(), own.baseline()), readable(-own.saved_so_far())});
    }
    fmt::print("\nThe runs differ in their drought in {}. That year in full, with any measures:\n", year);
    print_table(rows);
}

/// What the whole has beside the compared column.
void print_side_figures(const Comparison& comparison) {
    const auto net = comparison.figures("net_t_co2e");
    const auto peat = comparison.figures("peat_net_t_co2e");
    if (comparison.quantity == "net_t_co2e" && net && peat && differs_from_peat(net->baseline(), peat->baseline()))
        fmt::print("\nOn peatland alone: A {}, B {}, or {}.\n", readable(peat->baseline()), readable(peat->option()),
                   signed_percent(peat->option(), peat->baseline()));
    if (const auto supply = comparison.figures("summer_supply_m3")) {
        fmt::print("\nWater drawn in summer {}: A {} m3, B {} m3, so B needs {} m3 {}.\n", comparison.years.when(),
                   readable(supply->baseline()), readable(supply->option()), readable(std::abs(supply->saved())),
                   supply->saved() > 0 ? "less" : "more");
    }
    if (comparison.drought_year) print_drought(comparison, *comparison.drought_year);
}

void print_runs(const ComparedFolders& compared, const Comparison& comparison) {
    fmt::print("{} {}{}\nA: {}\nB: {}\n", comparison.quantity, comparison.years.when(),
               compared.is_synthetic ? " (synthetic data)" : "", compared.a.folder(), compared.b.folder());
    print_pairs("land use", comparison.by_land_use, comparison);
    if (!comparison.by_region.empty()) print_pairs("region", comparison.by_region, comparison);
    const std::optional<Figures> whole = comparison.figures(comparison.quantity);
    if (!whole) return;  // the comparison has refused such a column
    if (const auto& years = comparison.cumulative_years) {
        fmt::print("\nCumulative from {} to {}: A {}, B {}, so B saves {}.\n", years->first, years->last,
                   readable(whole->baseline_so_far()), readable(whole->option_so_far()),
                   readable(whole->saved_so_far()));
    }
    print_side_figures(comparison);
    const double value = whole->option();
    fmt::print("\nB {} against A {} ({}): {}\n{}", comparison.years.when(), comparison.first_years.when(),
               readable(whole->first()), signed_percent(value, whole->first()), comparison.weather_note());
    if (compared.goal) {
        const double goal = *compared.goal;
        fmt::print("The target of {} ({}) is {} by {}.\n", compared.request.target, readable(goal),
                   compared.meets_goal ? "met" : "missed", readable(std::abs(value - goal)));
    } else {
        fmt::print("Guide lines, from the targets for the whole Dutch economy: -49 % in 2030, -95 % in 2050.\n");
    }
}

std::string metres(double value_m) {
    return std::isnan(value_m) ? "-" : fmt::format("{:.2f} m", value_m);
}

void print_well(const Well& well, const WellStatistics& statistics, int year) {
    const auto& depths_m = well.depth_m.by_day;
    print_table({{well.depth_m.subject}});
    fmt::print("  {} days measured, from {} to {}; depths are below the ground\n", depths_m.size(),
               date_text(depths_m.begin()->first), date_text(depths_m.rbegin()->first));
    fmt::print("  GHG {}, GLG {}, from {} hydrological years{}\n", metres(statistics.ghg_m), metres(statistics.glg_m),
               statistics.hydrological_years, statistics.hydrological_years < 8 ? " (the definition asks for 8)" : "");
    int printed = 0;
    for (const auto& [low_year, depth_m] : statistics.lowest_m)
        fmt::print("{}  {} {:.2f}",
                   printed++ == 0     ? "  yearly low, m:\n  "
                   : printed % 7 == 1 ? "\n  "
                                      : "",
                   low_year, depth_m);
    if (printed > 0) fmt::print("\n");
    if (std::isnan(statistics.drop_m(year)))
        return fmt::print("  no drop for {}: it needs that summer and another. Choose a year with --year.\n", year);
    fmt::print("  {} fell {} below the mean low of the other years", year, metres(statistics.drop_m(year)));
    if (statistics.lowest_m.contains(year - 1))
        fmt::print(", and {} below {}", metres(statistics.lowest_m.at(year) - statistics.lowest_m.at(year - 1)),
                   year - 1);
    fmt::print("\n  drought.lowest_drop_m = {:.2f}\n", std::max(statistics.drop_m(year), 0.0));
}

}  // namespace

void solve_command(const Context& context) {
    SolveRequest request = context.arguments.solve;
    request.target = Target::parse(context.arguments.target);
    const Scenario scenario = context.arguments.read_scenario();
    context.reporter.warn_of(idle_in_single_run(scenario));
    Model model = context.make_model();
    const Solution found = solve(model, scenario, request, context.reporter);
    context.reporter.clear_bar();
    if (context.arguments.as_json) return fmt::print("{}\n", solution_json(found).dump(2));
    if (found.is_met) {
        fmt::print("A rise of {:.3f} m meets the target.\n", found.raise_m);
    } else {
        fmt::print("No rise of up to {} m meets the target. The best that can be reached is at {:.3f} m.\n",
                   request.most_m, found.raise_m);
    }
    if (request.is_for_own_area) fmt::print("These figures are for the area of the rise alone.\n");
    const auto row = [&](std::string label, double value) {
        return std::vector{std::move(label), readable(value), signed_percent(value, found.baseline)};
    };
    print_table({{found.is_synthetic ? "synthetic data" : "", request.quantity, "change"},
                 row(found.baseline_years.text() + " without measures", found.baseline),
                 row(found.years.text() + " without this rise", found.without_rise),
                 row(found.years.text() + " with it", found.value),
                 row("target", found.goal)});
    fmt::print("{}", found.basis.weather_note());
}

void compare_command(const Context& context) {
    const Arguments& arguments = context.arguments;
    const ComparedFolders compared(
        {arguments.paths[0], arguments.paths[1], arguments.solve.quantity, arguments.target, arguments.out,
         arguments.year, arguments.solve.takes_single_years, arguments.is_cumulative, arguments.job.is_forced},
        context.reporter);
    context.reporter.clear_bar();
    if (compared.bands) print_bands(compared, *compared.bands);
    if (compared.runs) print_runs(compared, *compared.runs);
    compared.write();
}

void habitat_command(const Context& context) {
    const HabitatRequest& request = context.arguments.habitat;
    check_ending(context.arguments.out, ".csv");
    FileGuard("habitat", {request.path, request.factors, request.gwp}, context.arguments.job.is_forced)
        .check_text(context.arguments.out, habitat_table_header);
    write_or_print(context.arguments.out, habitat_emissions(request));
}

void wells_command(const Context& context) {
    const Arguments& arguments = context.arguments;
    const int year = arguments.year == 0 ? 2018 : arguments.year;
    Faults faults;
    nlohmann::json all = nlohmann::json::array();
    for (const Well& well :
         wells_in(arguments.paths, arguments.unit, arguments.ground_level_m, faults, context.reporter)) {
        const WellStatistics statistics(well);
        if (!arguments.as_json) print_well(well, statistics, year);
        all.push_back(well_json(well, statistics, year));
    }
    if (arguments.as_json) fmt::print("{}\n", all.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
    faults.throw_if_any();
}

}  // namespace peatvox
