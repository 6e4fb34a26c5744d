#include "host/calibration/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <unordered_map>

#include "base/memo.hpp"
#include "host/calibration/predictor.hpp"
#include "host/calibration/uncertainty.hpp"

namespace peatvox {
namespace {

constexpr std::size_t most_folds = 10;
/// With more, leaving a fold out moves the fit so little that one linear step finds it.
constexpr std::size_t most_refitted_rows = 2000;

/// Turns the model's values into the residuals whose squares are minimised.
class Misfit {
public:
    Misfit(const Observations& observations, const CalibrationRequest& request)
        : rows_(observations.rows), is_relative_(request.is_relative), soft_loss_(request.soft_loss) {
        std::array<double, observed_names.size()> squares{};
        std::array<double, observed_names.size()> counts{};
        for (const Observation& row : rows_) {
            if (is_relative_ && row.value <= 0)
                throw InputError(observations.place(row) +
                                 ": --relative needs values above zero. Leave out this one, or the flag.");
            if (row.sd.has_value() != rows_.front().sd.has_value())
                throw InputError(
                    observations.place(row) +
                    ": some observations have an sd and others none, so they cannot be weighed. Give all or none.");
            squares[static_cast<int>(row.quantity)] += row.value * row.value;
            ++counts[static_cast<int>(row.quantity)];
        }
        // Without an sd, quantities are weighed by their usual size.
        for (const Observation& row : rows_) {
            const auto kind = static_cast<int>(row.quantity);
            const double size = is_relative_ ? row.value : std::max(std::sqrt(squares[kind] / counts[kind]), 1e-9);
            per_scale_.push_back((is_relative_ ? row.value : 1) / row.sd.value_or(size));
        }
    }

    [[nodiscard]] double operator()(std::size_t row, double modelled) const {
        const double observed = rows_[row].value;
        const double miss = per_scale_[row] * (is_relative_ ? std::log(std::max(modelled, 1e-3 * observed) / observed)
                                                            : modelled - observed);
        return soft_loss_ > 0 ? miss * std::sqrt(2 / (1 + std::hypot(1, miss / soft_loss_))) : miss;
    }

private:
    const std::vector<Observation>& rows_;
    bool is_relative_;
    double soft_loss_;
    Vector per_scale_;
};

/// A row without a group goes with the others at its place, or alone.
std::vector<std::size_t> number_groups(const std::vector<Observation>& rows) {
    std::unordered_map<std::string, std::size_t> numbers;
    std::vector<std::size_t> groups;
    for (const Observation& row : rows) {
        const std::string name = !row.group.empty() ? row.group
                                 : row.point        ? fmt::format("\n{} {}", row.point->x_m, row.point->y_m)
                                                    : fmt::format("\n{}", groups.size());
        groups.push_back(numbers.try_emplace(name, numbers.size()).first->second);
    }
    return groups;
}

nlohmann::json values_of(const std::vector<FreeKey>& keys, const Vector& unknowns) {
    nlohmann::json values = nlohmann::json::object();
    for (std::size_t at = 0; at < keys.size(); ++at) values[keys[at].name] = keys[at].value_at(unknowns[at]);
    return values;
}

class Fitter {
public:
    Fitter(Predictor& predictor, const Misfit& misfit, const std::vector<FreeKey>& keys, int most_runs)
        : predictor_(predictor), misfit_(misfit), keys_(keys), most_runs_(most_runs) {}

    /// Every fold starts from the whole fit, so those runs are kept.
    std::shared_ptr<const Vector> modelled(const Vector& unknowns) {
        return known_.get(unknowns, [&] { return predictor_(values_of(keys_, unknowns)); });
    }

    Minimum fit(const std::vector<std::size_t>& rows, const Vector& start) {
        LeastSquares problem{.most_evaluations = most_runs_};
        problem.residuals = [&](const Vector& unknowns) -> std::optional<Vector> {
            std::shared_ptr<const Vector> values;
            Faults().attempt([&] { values = modelled(unknowns); });
            if (!values) return std::nullopt;
            Vector residuals(rows.size());
            std::ranges::transform(rows, residuals.begin(),
                                   [&](std::size_t row) { return misfit_(row, (*values)[row]); });
            return residuals;
        };
        for (const FreeKey& key : keys_) {
            problem.lowest.push_back(key.lowest_unknown);
            problem.highest.push_back(key.highest_unknown);
        }
        return minimise(problem, start);
    }

    /// What the fit without these rows gives for them, by one step along the slopes of the whole fit.
    Vector stepped_without(const std::vector<std::size_t>& rows, const Minimum& whole) {
        Matrix slopes = whole.slopes;
        Vector downhill;
        for (Vector& column : slopes) {
            if (whole.is_on_bound[downhill.size()]) std::ranges::fill(column, 0);
            for (const std::size_t row : rows) column[row] = 0;
            downhill.push_back(-dot(column, whole.residuals));
        }
        const Vector step = NormalEquations(slopes).solve(downhill);
        Vector values = *modelled(whole.unknowns);
        for (const std::size_t row : rows) {
            const double nudge = 1e-4 * std::abs(values[row]) + 1e-9;
            const double per_value = (misfit_(row, values[row] + nudge) - whole.residuals[row]) / nudge;
            for (std::size_t at = 0; at < step.size() && per_value > 0; ++at)
                values[row] += whole.slopes[at][row] * step[at] / per_value;
        }
        return values;
    }

private:
    Predictor& predictor_;
    const Misfit& misfit_;
    const std::vector<FreeKey>& keys_;
    int most_runs_;
    Memo<Vector, Vector> known_{48};
};

void cross_validate(Fitter& fitter, const Minimum& whole, const std::vector<std::size_t>& groups, Calibration& found) {
    const std::size_t group_count = std::ranges::max(groups) + 1;
    const std::size_t folds = std::min(group_count, most_folds);
    Vector values(groups.size());
    for (std::size_t fold = 0; fold < folds; ++fold) {
        std::array<std::vector<std::size_t>, 2> rows;  // those that stay, and those left out
        for (std::size_t row = 0; row < groups.size(); ++row) rows[groups[row] % folds == fold ? 1 : 0].push_back(row);
        if (rows[0].size() < whole.unknowns.size()) {
            found.validation =
                "There are too few groups to cross-validate, so every error here is of data that were fitted.";
            return;
        }
        const Vector modelled = groups.size() > most_refitted_rows
                                    ? fitter.stepped_without(rows[1], whole)
                                    : *fitter.modelled(fitter.fit(rows[0], whole.unknowns).unknowns);
        for (const std::size_t row : rows[1]) values[row] = modelled[row];
    }
    found.cross_validated = std::move(values);
    found.validation = fmt::format(
        "Cross-validated in {} folds of {} groups: each is predicted by a fit without it{}.", folds, group_count,
        groups.size() > most_refitted_rows ? ", taken as one linear step from the whole fit" : "");
}

void add_skill(const std::vector<Observation>& rows, const Vector& modelled, Score& score) {
    const auto mean_of = [&](auto term) {
        double sum = 0;
        for (std::size_t row = 0; row < modelled.size(); ++row)
            sum += rows[row].quantity == score.quantity ? term(rows[row].value, modelled[row]) : 0;
        return sum / static_cast<double>(score.count);
    };
    const double mean = mean_of([](double seen, double /*model*/) { return seen; });
    const double model_mean = mean + score.bias;
    score.constant_mean_absolute = mean_of([&](double seen, double /*model*/) { return std::abs(seen - mean); });
    const double spread = std::sqrt(mean_of([&](double seen, double /*model*/) { return std::pow(seen - mean, 2); }));
    const double model_spread =
        std::sqrt(mean_of([&](double /*seen*/, double model) { return std::pow(model - model_mean, 2); }));
    constexpr double rounding = 1e-6;
    if (score.count > 2 && spread > rounding * std::abs(mean) && model_spread > rounding * std::abs(model_mean))
        score.correlation = mean_of([&](double seen, double model) { return (seen - mean) * (model - model_mean); }) /
                            spread / model_spread;
}

void find_lack_of_skill(Calibration& found) {
    constexpr std::size_t fewest_rows = 3;
    for (const Score& score : found.scores(found.cross_validated.empty() ? found.fitted : found.cross_validated)) {
        if (score.count < fewest_rows || score.constant_mean_absolute < 1e-9 ||
            score.mean_absolute < score.constant_mean_absolute)
            continue;
        found.findings.push_back(fmt::format(
            "for {} the model is no better than a constant: it misses by {:.3g} on average, and the mean of the "
            "observations by {:.3g}. "
            "Do not use it to tell these places apart; check the inputs that differ between them.",
            observed_names[static_cast<int>(score.quantity)], score.mean_absolute, score.constant_mean_absolute));
    }
}

std::vector<FreeKey> free_keys(const CalibrationRequest& request, const Scenario& scenario) {
    std::vector<FreeKey> keys;
    for (const std::string& name : request.keys) {
        const FreeKey& key = keys.emplace_back(name, scenario);
        if (std::ranges::count(keys, key.name, &FreeKey::name) > 1)
            throw InputError(fmt::format("--fit {}: is named twice. Name it once.", key.name));
        std::ignore = scenario.with_settings({fmt::format("{}={}", key.name, key.start)});
    }
    return keys;
}

}  // namespace

std::vector<Score> Calibration::scores(const Vector& modelled) const {
    std::vector<Score> all{
        {Observed::oxidation}, {Observed::subsidence}, {Observed::water_depth}, {Observed::lowest_depth}};
    for (std::size_t row = 0; row < modelled.size(); ++row) {
        const Observation& own = observations.rows[row];
        Score& score = all[static_cast<int>(own.quantity)];
        const double miss = modelled[row] - own.value;
        ++score.count;
        score.mean_absolute += std::abs(miss);
        score.root_mean_square += miss * miss;
        score.bias += miss;
        score.mean_share += own.value != 0 ? std::abs(miss / own.value) : NAN;
    }
    std::erase_if(all, [](const Score& score) { return score.count == 0; });
    for (Score& score : all) {
        for (double* sum : {&score.mean_absolute, &score.root_mean_square, &score.bias, &score.mean_share})
            *sum /= static_cast<double>(score.count);
        score.root_mean_square = std::sqrt(score.root_mean_square);
        add_skill(observations.rows, modelled, score);
    }
    return all;
}

Calibration calibrate(Model& model, const Scenario& scenario, const CalibrationRequest& request, Reporter& reporter) {
    const std::vector<FreeKey> keys = free_keys(request, scenario);
    Calibration found{scenario, read_observations(request.observations, request.map, scenario, model, reporter)};
    const Observations& observations = found.observations;
    for (const FreeKey& key : keys) {
        if (std::ranges::count(observations.site_keys, key.name) > 0)
            throw InputError(fmt::format(
                "--fit {}: the observations set it for each row. Remove that column, or fit another key.", key.name));
    }
    if (observations.rows.size() < keys.size())
        throw InputError(fmt::format("there are {} observations for {} keys. Add observations, or fit fewer keys.",
                                     observations.rows.size(), keys.size()));
    const auto start = Clock::now();
    const Misfit misfit(observations, request);
    Predictor predictor(model, observations, reporter);
    found.is_synthetic = predictor.is_synthetic();
    Fitter fitter(predictor, misfit, keys, request.most_runs);
    found.fitted = found.at_start = *fitter.modelled(Vector(keys.size()));
    if (!keys.empty()) {
        std::vector<std::size_t> rows(observations.rows.size());
        std::iota(rows.begin(), rows.end(), 0);
        const Minimum minimum = fitter.fit(rows, Vector(keys.size()));
        if (!minimum.has_converged)
            throw InputError(
                fmt::format("the fit did not converge in {} runs, and nothing is written. It stood at {}. Fit fewer "
                            "keys, start nearer with --fit KEY=VALUE, or raise --max-runs.",
                            request.most_runs, values_of(keys, minimum.unknowns).dump()));
        found.fitted = *fitter.modelled(minimum.unknowns);
        found.scenario = scenario.with(values_of(keys, minimum.unknowns));
        const std::vector<std::size_t> groups = number_groups(observations.rows);
        describe_uncertainty(keys, minimum, groups, observations.rows.front().sd.has_value(), found);
        cross_validate(fitter, minimum, groups, found);
    }
    find_lack_of_skill(found);
    reporter.warn_of(found.findings);
    model.use_threads();
    found.runs = predictor.runs();
    found.fit_s = seconds_since(start);
    return found;
}

}  // namespace peatvox
