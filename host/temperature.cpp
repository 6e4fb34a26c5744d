#include "host/temperature.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "io/diagnostics.hpp"

namespace peatvox {
namespace {

using std::numbers::pi;

/// The polynomial through the Chebyshev nodes of [-1, 1], lowest power first.
std::vector<double> interpolant(const std::function<double(double)>& function, int terms) {
    std::vector<double> nodes;
    std::vector<double> differences;
    for (int node = 0; node < terms; ++node) {
        nodes.push_back(std::cos(pi * (node + 0.5) / terms));
        differences.push_back(function(nodes.back()));
    }
    for (int order = 1; order < terms; ++order) {
        for (int node = terms - 1; node >= order; --node)
            differences[node] = (differences[node] - differences[node - 1]) / (nodes[node] - nodes[node - order]);
    }
    std::vector<double> powers(terms);
    for (int node = terms - 1; node >= 0; --node) {
        for (int power = terms - 1; power > 0; --power) powers[power] = powers[power - 1] - nodes[node] * powers[power];
        powers[0] = differences[node] - nodes[node] * powers[0];
    }
    return powers;
}

}  // namespace

double fit_temperature(const Scenario& scenario, Forcing& forcing) {
    Parameters& p = forcing.parameters;
    const double log_q10 = std::log(scenario.number("oxidation.q10"));
    const double amplitude_c = scenario.number("climate.amplitude_c");
    const double warmest_day = scenario.number("climate.warmest_day");
    const double damping_m = scenario.number("climate.damping_depth_m");
    const double driest_day = scenario.number("groundwater.driest_day");
    const auto factor = [&](double depth_m, double day) {
        return std::exp(log_q10 / 10 * amplitude_c * std::exp(-depth_m / damping_m) *
                        std::cos(2 * pi * (day - warmest_day) / 365 - depth_m / damping_m));
    };
    const auto angle = [&](int sample) { return pi * (sample + 0.5) / p.samples; };
    const auto weighted_factor = [&](int sample, int days, double x) {
        const double depth_m = (x + 1) / 2 * p.max_depth_m;
        if (p.mode == WaterMode::seasonal) {
            const double apart_days = angle(sample) / (2 * pi) * 365;
            return (factor(depth_m, driest_day - apart_days) + factor(depth_m, driest_day + apart_days)) /
                   (2 * p.samples);
        }
        double sum = 0;
        for (int day = period_start(sample, days); day < period_start(sample + 1, days); ++day)
            sum += factor(depth_m, day + 1);
        return sum / days;
    };
    for (int sample = 0; sample < p.samples; ++sample)
        forcing.dryness.push_back(static_cast<float>((1 + std::cos(angle(sample))) / 2));

    constexpr double tolerance = 0.002;
    for (const int terms : {short_temperature_terms, long_temperature_terms}) {
        p.temperature_terms = terms;
        forcing.temperature.clear();
        constexpr int checks = 13;
        std::vector<double> errors(checks);
        for (const int days : {365, 366}) {
            for (int sample = 0; sample < p.samples; ++sample) {
                const std::vector<double> powers =
                    interpolant([&](double x) { return weighted_factor(sample, days, x); }, terms);
                forcing.temperature.insert(forcing.temperature.end(), powers.begin(), powers.end());
                for (int check = 0; check < checks && days == 365; ++check) {
                    const double x = 2.0 * (check + 0.5) / checks - 1;
                    double fitted = 0;
                    for (int power = terms - 1; power >= 0; --power) fitted = fitted * x + powers[power];
                    errors[check] += std::abs(fitted - weighted_factor(sample, days, x));
                }
            }
        }
        if (std::ranges::max(errors) > tolerance) continue;
        double at_surface = 0;
        for (int sample = 0; sample < p.samples; ++sample) at_surface += weighted_factor(sample, 365, -1);
        return at_surface;
    }
    throw InputError(scenario.place("climate.damping_depth_m") +
                     " is too small for this amplitude, q10 and oxidation depth: the temperature changes too sharply "
                     "with depth. Give a larger one.");
}

}  // namespace peatvox
