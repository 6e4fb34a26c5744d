#include "host/studies/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/ledger/cautions.hpp"
#include "host/studies/area_means.hpp"

namespace peatvox {
namespace {

Area judged_area(const SolveRequest& request) {
    return request.is_for_own_area ? Area{request.regions, request.polygon} : Area{};
}

double mean_over(Model& model, const Scenario& scenario, YearRange years, const std::string& quantity, const Area& area,
                 Reporter& reporter) {
    const Result result = area.run(model, scenario, {years.last - scenario.start_year() + 1}, reporter);
    return AreaMeans(result, area).of(quantity)(years);
}

}  // namespace

double target_baseline(Model& model, const Scenario& studied, YearRange years, const std::string& quantity,
                       const Area& area, Reporter& reporter) {
    return mean_over(model, without_measures(studied), years, quantity, area, reporter);
}

Solution frame_target(Model& model, const Scenario& scenario, const SolveRequest& request, Reporter& reporter) {
    const Area area = judged_area(request);
    if (request.is_for_own_area && area.is_whole())
        throw InputError("--own-area needs an area. Name it with --region or --polygon.");
    quantity_named(request.quantity);
    const Period period(scenario);
    Solution solution{.year = request.year == 0 ? period.end_year() : request.year};
    if (solution.year < period.start_year || solution.year > period.end_year() || request.first_year > solution.year) {
        throw InputError(
            fmt::format("the target's year {} must lie within the scenario ({} to {}), and not before the rise starts.",
                        solution.year, period.start_year, period.end_year()));
    }
    const Basis& basis = solution.basis =
        Basis(scenario, solution.year, request.takes_single_years, request.first_year);
    solution.years = basis.years;
    solution.baseline_years = basis.first_years;
    solution.replays_weather = basis.weather == Basis::Weather::calendar;
    solution.baseline = target_baseline(model, scenario, basis.first_years, request.quantity, area, reporter);
    reporter.warn_of(basis.warnings(true));
    solution.goal = request.target.goal(solution.baseline);
    return solution;
}

Solution solve(Model& model, const Scenario& given, const SolveRequest& request, Reporter& outer_reporter) {
    const Scenario scenario = as_studied(given, request.takes_single_years);
    TrialReporter reporter(outer_reporter, "solving", 35);
    model.expect_runs(30);
    if (!(request.most_m >= 0.001 && request.most_m <= 5))
        throw InputError("--max-raise must lie between 0.001 and 5 m.");
    Solution solution = frame_target(model, scenario, request, reporter);
    const Area area = judged_area(request);
    const auto raised = [&](int raise_mm) {
        return with_rise(scenario,
                         {raise_mm / 1000.0, request.first_year, request.regions, request.land_uses, request.polygon});
    };

    std::map<int, double> tried;
    const auto value_at = [&](int raise_mm) {
        if (!tried.contains(raise_mm)) {
            tried[raise_mm] = mean_over(model, raised(raise_mm), solution.years, request.quantity, area, reporter);
            ++reporter.trials;
        }
        return tried[raise_mm];
    };
    const auto best_mm = [&] {
        return std::ranges::min_element(tried, {}, [](const auto& trial) { return trial.second; })->first;
    };
    const auto is_met = [&](int raise_mm) { return value_at(raise_mm) <= solution.goal; };

    constexpr int scan_mm = 50;
    const auto most_mm = static_cast<int>(std::lround(request.most_m * 1000));
    solution.without_rise = value_at(0);
    for (int raise_mm = 0; !is_met(raise_mm) && raise_mm < most_mm;) raise_mm = std::min(raise_mm + scan_mm, most_mm);
    // The goal may be met only in a narrow dip between two scanned rises.
    for (int step_mm = scan_mm; step_mm > 1 && !is_met(best_mm());) {
        step_mm = (step_mm + 1) / 2;
        const int centre_mm = best_mm();
        value_at(std::max(centre_mm - step_mm, 0));
        value_at(std::min(centre_mm + step_mm, most_mm));
    }
    int raise_mm = best_mm();
    solution.is_met = is_met(raise_mm);
    if (solution.is_met) {
        const auto first_met =
            std::ranges::find_if(tried, [&](const auto& trial) { return trial.second <= solution.goal; });
        raise_mm = first_met->first;
        for (int short_mm = first_met == tried.begin() ? raise_mm : std::prev(first_met)->first;
             raise_mm - short_mm > 1;) {
            const int middle_mm = (short_mm + raise_mm) / 2;
            (is_met(middle_mm) ? raise_mm : short_mm) = middle_mm;
        }
    }
    solution.raise_m = raise_mm / 1000.0;
    solution.value = value_at(raise_mm);
    const auto set_up = [&](int by_mm) { return model.set_up(raised(by_mm), area.polygon, reporter); };
    const auto with_found_rise = set_up(raise_mm);
    solution.is_synthetic = with_found_rise->output.is_synthetic;
    const int year_index = solution.year - scenario.start_year();
    if (const double with_ha = ditches_above_land_ha(*with_found_rise, year_index); with_ha > 0)
        solution.ditches_above_land_ha = with_ha - ditches_above_land_ha(*set_up(0), year_index);
    if (solution.ditches_above_land_ha > 0)
        reporter.warn(fmt::format("by a rise of {} m, {}", solution.raise_m,
                                  ditches_above_land_warning(solution.ditches_above_land_ha)));
    return solution;
}

json solution_json(const Solution& solution) {
    return {{"met", solution.is_met},
            {"raise_m", solution.raise_m},
            {"value", solution.value},
            {"baseline", solution.baseline},
            {"goal", solution.goal},
            {"without_rise", solution.without_rise},
            {"year", solution.year},
            {"years", {solution.years.first, solution.years.last}},
            {"baseline_years", {solution.baseline_years.first, solution.baseline_years.last}},
            {"replays_weather", solution.replays_weather},
            {"weather", solution.basis.weather_name()},
            {"ditches_above_land_ha", solution.ditches_above_land_ha}};
}

}  // namespace peatvox
