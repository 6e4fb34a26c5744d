#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/scenario/scenario.hpp"
#include "io/water/daily_series.hpp"

namespace peatvox {

inline constexpr int longest_well_gap_days = 60;

struct Well {
    std::string name;
    std::optional<Point> location;
    std::optional<double> filter_top_depth_m;
    DailySeries depth_m;  ///< daily means, below the ground
    int rejected = 0;     ///< readings that the file itself marks as wrong
};

/// DINOloket's three layouts, BRO's GLD CSV, or a plain table. The source supplies what the file lacks.
std::vector<Well> read_wells(const Source& source, Reporter& reporter);

}  // namespace peatvox
