// Reads groundwater wells in all their forms.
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
    int dry = 0;          ///< readings without water, which count at the bottom of the filter
    bool is_unit_sure = false;

    [[nodiscard]] double mean_depth_m() const;
};

/// DINOloket's and BRO's files, plain tables, and zips of those. A source supplies what its file lacks. A well that
/// comes in several files is one well.
std::vector<Well> read_wells(const std::vector<Source>& sources, Reporter& reporter);
inline std::vector<Well> read_wells(const Source& source, Reporter& reporter) {
    return read_wells(std::vector{source}, reporter);
}

}  // namespace peatvox
