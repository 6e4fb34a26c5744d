#include "host/engine/temperature.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace peatvox {
namespace {

using std::numbers::pi;

/// The rate of oxidation at a depth on a day, relative to that at the year's mean temperature. The soil has
/// the damped yearly wave of heat conduction: T = mean + amplitude * exp(-z / d) * cos(2 pi (day - warmest) / 365 - z /
/// d).
class TemperatureFactor {
public:
    explicit TemperatureFactor(const TemperatureSettings& settings)
        : log_swing_(std::log(settings.q10) / 10 * settings.amplitude_c),
          warmest_day_(settings.warmest_day),
          damping_m_(settings.damping_depth_m) {}

    double operator()(double depth_m, double day) const {
        return std::exp(log_swing_ * std::exp(-depth_m / damping_m_) *
                        std::cos(2 * pi * (day - warmest_day_) / 365 - depth_m / damping_m_));
    }

private:
    double log_swing_, warmest_day_, damping_m_;
};

/// Weather keeps a ditch's table moving, which smooths the profile. The seasonal one has two depths in each slab.
void choose_slabs(Parameters& p, double damping_m) {
    const float smooth_m = std::min({p.aeration_length_m, static_cast<float>(damping_m), 0.4F});
    const float most_m = std::max(smooth_m / (p.mode == WaterMode::series ? 8.0F : 4.0F), 0.025F);
    const auto count = static_cast<int>(std::ceil(p.max_depth_m / most_m - 1e-3F));
    p.slab_m = p.max_depth_m / static_cast<float>(count);
    p.slabs_per_m = 1 / p.slab_m;
    p.lengths_per_m = 1 / p.aeration_length_m;
    p.slabs = p.atlantis_law ? 0 : count;
}

/// Each sample's share of the year times its temperature factor, as the mean over a slab's thickness around a depth.
/// They are rounded to steps in which their sums are exact, so that a sample under water adds exactly nothing.
std::vector<float> weigh_samples(const TemperatureFactor& factor, double driest_day, const Parameters& p,
                                 double middle_m) {
    const double gauss_m = p.slab_m / std::sqrt(12.0);
    std::vector<double> weights(p.samples);
    double total = 0;
    for (int sample = 0; sample < p.samples; ++sample) {
        const double apart_days = (sample + 0.5) / p.samples * 365 / 2;
        for (const double depth_m : {middle_m - gauss_m, middle_m + gauss_m})
            weights[sample] +=
                (factor(depth_m, driest_day - apart_days) + factor(depth_m, driest_day + apart_days)) / (4 * p.samples);
        total += weights[sample];
    }
    const double step = std::ldexp(1, std::ilogb(total) - 21);
    std::vector<float> rounded(p.samples);
    std::ranges::transform(weights, rounded.begin(),
                           [&](double weight) { return static_cast<float>(std::round(weight / step) * step); });
    return rounded;
}

void weigh_seasonal_samples(const TemperatureFactor& factor, double driest_day, Forcing& forcing) {
    const Parameters& p = forcing.parameters;
    for (int sample = 0; sample < p.samples; ++sample)
        forcing.dryness.push_back(static_cast<float>((1 + std::cos(pi * (sample + 0.5) / p.samples)) / 2));
    for (int index = 0; index < p.slabs; ++index) {
        const auto upper = weigh_samples(factor, driest_day, p, (index + 0.25) * p.slab_m);
        const auto lower = weigh_samples(factor, driest_day, p, (index + 0.75) * p.slab_m);
        SampleWeights weights{};
        for (int sample = 0; sample < p.samples; ++sample) {
            weights = {upper[sample], lower[sample], weights.upper_half_sum + upper[sample] / 2,
                       weights.lower_half_sum + lower[sample] / 2};
            forcing.sample_weights.push_back(weights);
        }
    }
}

EdgeWeight weigh_edge(const TemperatureFactor& factor, double depth_m, int span, const Parameters& p) {
    const int first = span_start(span, 365);
    const int days = span_days(span, 365);
    double sum = 0;
    double trend_days = 0;
    for (int day = 0; day < days; ++day) {
        const double weight = factor(depth_m, first + day + 1) / (2 * 365);
        sum += weight;
        trend_days += weight * (day - (days - 1) / 2.0);
    }
    const double variance_days2 = (days * days - 1) / 12.0;
    return {static_cast<float>(depth_m * p.lengths_per_m), static_cast<float>(sum),
            static_cast<float>(trend_days / variance_days2)};
}

}  // namespace

double fit_temperature(const TemperatureSettings& settings, Forcing& forcing) {
    Parameters& p = forcing.parameters;
    const TemperatureFactor factor(settings);
    choose_slabs(p, settings.damping_depth_m);
    if (p.mode == WaterMode::seasonal) weigh_seasonal_samples(factor, settings.driest_day, forcing);
    for (int span = 0; p.mode != WaterMode::seasonal && span < spans_per_year; ++span) {
        for (int edge = 0; edge <= p.slabs; ++edge)
            forcing.edge_weights.push_back(weigh_edge(factor, edge * double{p.slab_m}, span, p));
    }
    double at_surface = 0;
    for (int day = 1; day <= 365; ++day) at_surface += factor(0, day) / 365;
    return at_surface;
}

}  // namespace peatvox
