#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "app/report/colour_scale.hpp"
#include "app/report/readable.hpp"
#include "base/text.hpp"
#include "io/maps/raster.hpp"

namespace peatvox {

// The pieces of a report. They need no script, so they print as they show.

/// The first row is the header. Cells are text.
std::string html_table(const TextRows& rows, const char* css_class = "numbers");

struct Series {
    std::string label;
    std::vector<double> years, values;
    std::vector<double> lows, highs;  ///< a band around the line, or empty
};
std::string line_chart(const std::string& caption, const std::vector<Series>& series);

struct Picture {
    int width = 0;
    int height = 0;
    double width_m = 0;
    std::vector<float> values;  ///< from the top left

    /// Thinned to a size that a page can show.
    static Picture of(Raster& raster, float sign);
};
std::string map_figure(const std::string& caption, const std::string& unit, const Picture& picture,
                       const ColourScale& scale);

}  // namespace peatvox
