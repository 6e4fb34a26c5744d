#include "host/studies/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace peatvox {
namespace {

/// Shows the trials' progress as one. Their number is not known beforehand, so it is an estimate.
class TrialReporter : public RecordingReporter {
public:
    using RecordingReporter::RecordingReporter;
    void progress(const std::string& /*task*/, double share_done) override {
        RecordingReporter::progress("solving", std::min((trials + share_done) / 35, 0.99));
    }
    double trials = 0;
};

double value_in_year(Model& model, const Scenario& scenario, int year_index, const Quantity& quantity,
                     Reporter& reporter) {
    return quantity.value(model.run(model.set_up(scenario, reporter), {year_index + 1}, reporter).total(year_index));
}

}  // namespace

double first_year_baseline(Model& model, const Scenario& scenario, const Quantity& quantity, Reporter& reporter) {
    return value_in_year(model, without_measures(scenario), 0, quantity, reporter);
}

Solution solve(Model& model, const Scenario& scenario, const SolveRequest& request, Reporter& outer_reporter) {
    TrialReporter reporter(outer_reporter);
    model.expect_runs(30);
    const Quantity& quantity = quantity_named(request.quantity);
    const Period period(scenario);
    Solution solution{.year = request.year == 0 ? period.end_year() : request.year};
    if (solution.year < period.start_year || solution.year > period.end_year() || request.first_year > solution.year) {
        throw InputError(
            fmt::format("the target's year {} must lie within the scenario ({} to {}), and not before the rise starts.",
                        solution.year, period.start_year, period.end_year()));
    }
    if (!(request.most_m >= 0.001 && request.most_m <= 5))
        throw InputError("--max-raise must lie between 0.001 and 5 m.");
    solution.baseline = first_year_baseline(model, scenario, quantity, reporter);
    solution.goal = request.target.goal(solution.baseline);

    std::map<int, double> tried;
    const auto value_at = [&](int raise_mm) {
        if (!tried.contains(raise_mm)) {
            const Rise rise{raise_mm / 1000.0, request.first_year, request.regions, request.land_uses, request.polygon};
            tried[raise_mm] =
                value_in_year(model, with_rise(scenario, rise), solution.year - period.start_year, quantity, reporter);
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
    return {{"met", solution.is_met},        {"raise_m", solution.raise_m}, {"value", solution.value},
            {"baseline", solution.baseline}, {"goal", solution.goal},       {"without_rise", solution.without_rise},
            {"year", solution.year}};
}

}  // namespace peatvox
