// Finds the rise of the water level that meets a target.
#pragma once

#include <string>
#include <vector>

#include "host/studies/area.hpp"
#include "host/studies/figures.hpp"
#include "host/studies/target.hpp"
#include "io/scenario/edits.hpp"

namespace peatvox {

struct SolveRequest {
    Target target;
    std::string quantity = "net_t_co2e";
    int year = 0;        ///< 0: the scenario's last
    int first_year = 0;  ///< of the rise; 0: the scenario's first
    double most_m = 1;
    std::vector<std::string> regions, land_uses;
    std::vector<Point> polygon;
    bool takes_single_years = false;  ///< in sequence, in place of normal years
    bool is_for_own_area = false;     ///< the target is for the regions and polygon, and not for the whole
};

struct Solution {
    bool is_met = false;
    double raise_m = 0;  ///< the smallest that meets the target, or else the one that comes nearest
    double value = 0;
    double baseline = 0;
    double goal = 0;
    double without_rise = 0;
    int year = 0;
    YearRange years;               ///< of which `value` is the mean
    YearRange baseline_years;      ///< the same for `baseline`
    bool replays_weather = false;  ///< it does not repeat, so the baseline is taken in `years` too
    bool is_synthetic = false;
    Basis basis;
    double ditches_above_land_ha = 0;  ///< by the rise
};

/// What a target is set against: the scenario without measures, in those years.
double target_baseline(Model& model, const Scenario& studied, YearRange years, const std::string& quantity,
                       const Area& area, Reporter& reporter);

/// What `solve` finds before it tries a rise: the years, the baseline and the goal. The scenario is `as_studied`.
Solution frame_target(Model& model, const Scenario& scenario, const SolveRequest& request, Reporter& reporter);

/// Shows the progress of some runs as one.
class TrialReporter : public RecordingReporter {
public:
    TrialReporter(Reporter& outer, std::string task, double expected_trials)
        : RecordingReporter(outer), task_(std::move(task)), expected_trials_(expected_trials) {}
    void progress(const std::string& /*task*/, double share_done) override {
        RecordingReporter::progress(task_, std::min((trials + share_done) / expected_trials_, 0.99));
    }
    double trials = 0;

private:
    std::string task_;
    double expected_trials_;
};

/// Methane makes more water worse beyond some point, so the whole range is scanned before it is narrowed to 1 mm.
Solution solve(Model& model, const Scenario& scenario, const SolveRequest& request, Reporter& reporter);

nlohmann::json solution_json(const Solution& solution);

}  // namespace peatvox
