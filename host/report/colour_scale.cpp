#include "host/report/colour_scale.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace peatvox {
namespace {

using Ramp = std::vector<std::array<double, 3>>;

/// YlOrBr and a blue-to-orange pair, after ColorBrewer (Cynthia Brewer).
const Ramp& ramp_of(const ColourScale& scale) {
    static const Ramp one_sided{{255, 252, 224}, {254, 227, 145}, {254, 153, 41}, {204, 76, 2}, {90, 32, 6}};
    static const Ramp two_sided{{8, 69, 148}, {107, 174, 214}, {247, 247, 247}, {253, 174, 97}, {153, 52, 4}};
    static const Ramp savings_both_ways(two_sided.rbegin(), two_sided.rend());
    static const Ramp savings(savings_both_ways.begin() + 2, savings_both_ways.end());
    if (scale.shows_savings) return scale.lowest < 0 ? savings_both_ways : savings;
    return scale.lowest < 0 ? two_sided : one_sided;
}

}  // namespace

double round_up(double value) {
    if (!(value > 1e-9)) return 1;
    const double power = std::pow(10, std::floor(std::log10(value)));
    for (const double step : {1.0, 2.0, 2.5, 5.0}) {
        if (step * power >= value) return step * power;
    }
    return 10 * power;
}

ColourScale ColourScale::fitting(std::vector<float> values, bool is_difference) {
    std::erase_if(values, [](float value) { return !(std::abs(value) > 1e-6F); });
    const bool is_two_sided = is_difference || 200 * std::ranges::count_if(values, [](float value) {
                                                   return value < 0;
                                               }) > std::ssize(values);
    for (float& value : values) value = std::abs(value);
    const auto high = values.begin() + std::ssize(values) * 995 / 1000;
    std::nth_element(values.begin(), high, values.end());
    const double size = values.empty() ? 1 : *high;
    const double step = round_up(size / 5);
    const double highest = std::ceil(size / step - 1e-6) * step;
    return {is_two_sided ? -highest : 0, highest};
}

ColourScale ColourScale::joined(const ColourScale& other) const {
    const double size = std::max(highest, other.highest);
    return {std::min(lowest, other.lowest) < 0 ? -size : 0, size, shows_savings};
}

std::string ColourScale::png(int width, int height, std::span<const float> from_top_left) const {
    constexpr int shades = 127;
    const Ramp& ramp = ramp_of(*this);
    std::vector<Colour> palette{{0, 0, 0, 0}};
    for (int shade = 0; shade < shades; ++shade) {
        const double at = static_cast<double>(shade * (ramp.size() - 1)) / (shades - 1);
        const auto below = std::min(static_cast<std::size_t>(at), ramp.size() - 2);
        const auto mixed = [&](int part) {
            return static_cast<std::uint8_t>(
                std::lround(std::lerp(ramp[below][part], ramp[below + 1][part], at - static_cast<double>(below))));
        };
        palette.push_back({mixed(0), mixed(1), mixed(2), 255});
    }
    std::vector<std::uint8_t> pixels(from_top_left.size());
    std::ranges::transform(from_top_left, pixels.begin(), [&](float value) {
        return std::isnan(value)
                   ? 0
                   : static_cast<int>(1.5 + std::clamp((value - lowest) / (highest - lowest), 0.0, 1.0) * (shades - 1));
    });
    return png_bytes(width, height, std::move(pixels), palette);
}

std::vector<std::string> ColourScale::stops() const {
    std::vector<std::string> colours;
    for (const auto& [red, green, blue] : ramp_of(*this))
        colours.push_back(fmt::format("#{:02x}{:02x}{:02x}", std::lround(red), std::lround(green), std::lround(blue)));
    return colours;
}

std::vector<double> ColourScale::ticks() const {
    const double step = round_up(highest / 5);
    const int steps = std::max(static_cast<int>(std::lround(highest / step)), 1);
    const int count = lowest >= 0 ? steps : steps == 3 ? 6 : steps == 5 ? 2 : 4;
    std::vector<double> found;
    for (int tick = 0; tick <= count; ++tick)
        found.push_back(std::lerp(lowest, highest, static_cast<double>(tick) / count));
    return found;
}

std::span<const View> views() {
    static constexpr std::array<View, 12> all{{
        {"oxidation"},
        {"net_co2e"},
        {"subsidence"},
        {"ch4"},
        {"forest_co2", -1},
        {"peat_thickness"},
        {"oxidation_mm"},
        {"consolidation_mm"},
        {"shrinkage_mm"},
        {"deep_mm"},
        {"oxidation_share"},
        {"summer_supply"},
    }};
    return all;
}

}  // namespace peatvox
