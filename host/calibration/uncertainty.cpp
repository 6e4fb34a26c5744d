#include "host/calibration/uncertainty.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/random.hpp"

namespace peatvox {
namespace {

constexpr std::uint32_t draw_count = 1000;

/// The 95th percentile of Student's t, within 1 % (Cornish and Fisher's series).
double t_95(double freedom) {
    constexpr double z = 1.644854;
    return freedom < 2   ? 6.314
           : freedom < 3 ? 2.92
                         : z + 1.52377 / freedom + 1.42020 / (freedom * freedom) + 0.9830 / std::pow(freedom, 3);
}

double covariance(const Matrix& root, std::size_t a, std::size_t b) {
    double sum = 0;
    for (const Vector& part : root) sum += part[a] * part[b];
    return sum;
}

/// How far each group moves the fit. Where the rows of a group err alike, that says more than their number.
Matrix root_by_groups(const NormalEquations& equations, const Matrix& slopes, const Vector& residuals,
                      const std::vector<std::size_t>& groups) {
    Matrix root(std::ranges::max(groups) + 1, Vector(slopes.size()));
    const auto count = static_cast<double>(root.size());
    for (std::size_t at = 0; at < slopes.size(); ++at) {
        for (std::size_t row = 0; row < groups.size(); ++row)
            root[groups[row]][at] += slopes[at][row] * residuals[row] * std::sqrt(count / (count - 1));
    }
    for (Vector& part : root) part = equations.solve(part);
    return root;
}

Vector drawn_values(const std::vector<FreeKey>& keys, const Vector& centre, const Matrix& root, std::uint32_t draw) {
    Vector unknowns;
    for (std::uint32_t attempt = 0; attempt < 100; ++attempt) {
        unknowns = centre;
        for (std::uint32_t part = 0; part < root.size(); ++part) {
            const auto [u, v] = uniform_pair(1, RandomStream::parameter, draw, part, attempt);
            const double normal = std::sqrt(-2 * std::log(u)) * std::cos(2 * std::numbers::pi * v);
            for (std::size_t at = 0; at < keys.size(); ++at) unknowns[at] += normal * root[part][at];
        }
        if (std::ranges::all_of(keys, [&](const FreeKey& key) {
                return unknowns[&key - keys.data()] >= key.lowest_unknown &&
                       unknowns[&key - keys.data()] <= key.highest_unknown;
            }))
            break;
    }
    for (std::size_t at = 0; at < keys.size(); ++at) unknowns[at] = keys[at].value_at(unknowns[at]);
    return unknowns;
}

void add_findings(const std::vector<FittedKey>& keys, const Minimum& minimum, const Matrix& root,
                  std::vector<std::string>& findings) {
    constexpr double inseparable = 0.98;
    for (std::size_t at = 0; at < keys.size(); ++at) {
        const std::string& name = keys[at].key.name;
        if (minimum.is_on_bound[at]) {
            findings.push_back(
                fmt::format("{} ends on a bound, at {:.4g}: the model cannot meet the data within its range, and it "
                            "has no standard error.",
                            name, keys[at].value));
        } else if (std::isnan(keys[at].standard_error)) {
            findings.push_back(name + " has no effect on these observations, so it keeps its value. Leave it out.");
        } else if (covariance(root, at, at) > 1) {
            findings.push_back(name + " is hardly determined by these observations. Leave it out, or add others.");
        }
        for (std::size_t other = 0; other < at; ++other) {
            if (std::abs(keys[at].correlations[other]) > inseparable)
                findings.push_back(fmt::format(
                    "the data cannot tell {} and {} apart (correlation {:+.3f}). Use them together, or fit only one.",
                    keys[other].key.name, name, keys[at].correlations[other]));
        }
    }
}

}  // namespace

void describe_uncertainty(const std::vector<FreeKey>& keys, const Minimum& minimum,
                          const std::vector<std::size_t>& groups, bool knows_noise, Calibration& calibration) {
    Matrix slopes = minimum.slopes;
    std::vector<bool> is_held(keys.size());
    for (std::size_t at = 0; at < keys.size(); ++at) {
        is_held[at] = minimum.is_on_bound[at] || dot(slopes[at], slopes[at]) < 1e-12;
        if (is_held[at]) std::ranges::fill(slopes[at], 0);
    }
    const NormalEquations equations(slopes);
    double freedom = static_cast<double>(groups.size()) - static_cast<double>(std::ranges::count(is_held, false));
    const double scatter = freedom > 0 ? std::sqrt(dot(minimum.residuals, minimum.residuals) / freedom) : NAN;
    // A given sd holds unless the misses are clearly larger.
    const bool takes_given = knows_noise && !(scatter * scatter > 1 + 2 * std::sqrt(2 / freedom));
    Matrix root = equations.inverse_root();
    for (Vector& part : root) {
        for (std::size_t at = 0; at < keys.size(); ++at)
            part[at] = is_held[at] ? 0 : part[at] * (takes_given ? 1 : scatter);
    }
    if (takes_given) freedom = INFINITY;
    constexpr std::size_t fewest_groups = 8;
    if (const std::size_t count = std::ranges::max(groups) + 1; count >= fewest_groups && count < groups.size()) {
        const Matrix grouped = root_by_groups(equations, slopes, minimum.residuals, groups);
        if (std::ranges::any_of(keys, [&](const FreeKey& key) {
                const auto at = &key - keys.data();
                return covariance(grouped, at, at) > 2 * covariance(root, at, at);
            })) {
            root = grouped;
            freedom = static_cast<double>(count - 1);
        }
    }
    for (std::size_t at = 0; at < keys.size(); ++at) {
        const double unknown = minimum.unknowns[at];
        const double error = is_held[at] ? NAN : std::sqrt(covariance(root, at, at));
        FittedKey& key = calibration.keys.emplace_back(FittedKey{
            keys[at], keys[at].value_at(unknown), error * keys[at].slope_at(unknown),
            keys[at].value_at(unknown - t_95(freedom) * error), keys[at].value_at(unknown + t_95(freedom) * error)});
        for (std::size_t other = 0; other < keys.size(); ++other)
            key.correlations.push_back(covariance(root, at, other) /
                                       (error * std::sqrt(covariance(root, other, other))));
    }
    if (!takes_given && std::isnan(scatter)) {
        calibration.findings.emplace_back(
            "there are no more observations than keys, so the fit has no standard errors. Add observations, or give "
            "their sd.");
        return;
    }
    add_findings(calibration.keys, minimum, root, calibration.findings);
    for (std::uint32_t draw = 0; draw < draw_count; ++draw)
        calibration.draws.push_back(drawn_values(keys, minimum.unknowns, root, draw));
}

}  // namespace peatvox
