#include "host/studies/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace peatvox {
namespace {

Area judged_area(const SolveRequest& request) {
    return request.is_for_own_area ? Area{request.regions, request.polygon} : Area{};
}

/// Of ratios, the ratio of the means.
double mean_over(Model& model, const Scenario& scenario, YearRange years, const Quantity& quantity, Reporter& reporter,
                 const Area& area = {}) {
    const int start_year = scenario.start_year();
    const Result result = area.run(model, lasting_until(scenario, years.last), {years.last - start_year + 1}, reporter);
    Amounts sum{};
    const std::vector<Amounts> totals = area.yearly_totals(result);
    for (int year = years.first; year <= years.last; ++year) add_to(sum, totals[year - start_year]);
    for (double& amount : sum) amount /= years.count();
    return quantity.value(sum);
}

}  // namespace

double first_year_baseline(Model& model, const Scenario& scenario, const Quantity& quantity, Reporter& reporter) {
    return mean_over(model, without_measures(scenario), {scenario.start_year(), scenario.start_year()}, quantity,
                     reporter);
}

Yardstick::Yardstick(const Scenario& scenario, int year, int earliest)
    : without(with_only_weather_measures(scenario, year)) {
    Timeline timeline(scenario);
    earliest = std::max(earliest, timeline.period.first);
    timeline.period.last = std::max(timeline.period.last, earliest + timeline.cycle_years - 1);
    years = timeline.years_for(year, earliest);
    baseline_years = {timeline.period.first, timeline.period.first + years.count() - 1};
    replays_weather = !timeline.is_whole_cycle(years) && years != baseline_years;
    if (replays_weather) without = with_weather_of(without, years);
}

double Yardstick::baseline(Model& model, const Quantity& quantity, Reporter& reporter, const Area& area) const {
    return mean_over(model, without, baseline_years, quantity, reporter, area);
}

Solution frame_target(Model& model, const Scenario& scenario, const SolveRequest& request, Reporter& reporter) {
    const Area area = judged_area(request);
    if (request.is_for_own_area && area.is_whole())
        throw InputError("--own-area needs an area. Name it with --region or --polygon.");
    const Quantity& quantity = quantity_named(request.quantity);
    const Period period(scenario);
    Solution solution{.year = request.year == 0 ? period.end_year() : request.year};
    if (solution.year < period.start_year || solution.year > period.end_year() || request.first_year > solution.year) {
        throw InputError(
            fmt::format("the target's year {} must lie within the scenario ({} to {}), and not before the rise starts.",
                        solution.year, period.start_year, period.end_year()));
    }
    if (request.takes_single_years) {
        solution.years = {solution.year, solution.year};
        solution.baseline_years = {period.start_year, period.start_year};
        solution.baseline =
            mean_over(model, without_measures(scenario), solution.baseline_years, quantity, reporter, area);
    } else {
        const Yardstick yardstick(scenario, solution.year, request.first_year);
        solution.years = yardstick.years;
        solution.baseline_years = yardstick.baseline_years;
        solution.replays_weather = yardstick.replays_weather;
        solution.baseline = yardstick.baseline(model, quantity, reporter, area);
    }
    if (Timeline(scenario).changes_within(solution.years)) reporter.warn(changing_measures_warning(solution.years));
    solution.is_synthetic =
        model.load(scenario, reporter).subsurface().is_synthetic || OutputSettings(scenario).is_synthetic;
    solution.goal = request.target.goal(solution.baseline);
    return solution;
}

Solution solve(Model& model, const Scenario& scenario, const SolveRequest& request, Reporter& outer_reporter) {
    TrialReporter reporter(outer_reporter, "solving", 35);
    model.expect_runs(30);
    if (!(request.most_m >= 0.001 && request.most_m <= 5))
        throw InputError("--max-raise must lie between 0.001 and 5 m.");
    Solution solution = frame_target(model, scenario, request, reporter);
    const Quantity& quantity = quantity_named(request.quantity);

    std::map<int, double> tried;
    const auto value_at = [&](int raise_mm) {
        if (!tried.contains(raise_mm)) {
            const Rise rise{raise_mm / 1000.0, request.first_year, request.regions, request.land_uses, request.polygon};
            tried[raise_mm] =
                mean_over(model, with_rise(scenario, rise), solution.years, quantity, reporter, judged_area(request));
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
            {"replays_weather", solution.replays_weather}};
}

}  // namespace peatvox
