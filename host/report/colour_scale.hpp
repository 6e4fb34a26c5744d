// The colours of maps, and which maps are shown.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/results/map_files.hpp"

namespace peatvox {

/// Colours that readers with any common colour blindness can tell apart: one ramp that only darkens, and blue
/// against orange around zero.
struct ColourScale {
    /// Reaches a round number that nearly all of the values stay under. Values of both signs get the two-sided ramp.
    static ColourScale fitting(std::vector<float> values, bool is_difference);

    /// The same scale for values of which more is better. A saving is blue on every map.
    [[nodiscard]] ColourScale for_savings() const { return {lowest, highest, true}; }
    /// One that serves the values of both.
    [[nodiscard]] ColourScale joined(const ColourScale& other) const;

    [[nodiscard]] std::string png(int width, int height, std::span<const float> from_top_left) const;
    /// "#rrggbb", evenly spaced from `lowest` to `highest`.
    [[nodiscard]] std::vector<std::string> stops() const;

    /// Round numbers from `lowest` to `highest`, evenly spaced.
    [[nodiscard]] std::vector<double> ticks() const;

    double lowest = 0;
    double highest = 1;
    bool shows_savings = false;
};

/// 1, 2, 2.5 or 5 times a power of ten.
double round_up(double value);

/// A map that the page and the report show. Its label and unit are the texts "view.NAME" and "unit.NAME".
struct View {
    const char* variable;
    float sign = 1;
};
std::span<const View> views();

}  // namespace peatvox
