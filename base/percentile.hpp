// The one way in which percentiles of members are taken.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "base/expect.hpp"

namespace peatvox {

/// Linear between the two nearest values, as NumPy's default is.
inline double percentile_of_sorted(std::span<const double> sorted, double percent) {
    PEATVOX_EXPECT(!sorted.empty() && std::ranges::is_sorted(sorted));
    const double rank = percent / 100 * static_cast<double>(sorted.size() - 1);
    return std::lerp(sorted[static_cast<std::size_t>(rank)], sorted[static_cast<std::size_t>(std::ceil(rank))],
                     rank - std::floor(rank));
}

}  // namespace peatvox
