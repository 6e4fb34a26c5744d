// The subsidence by which a level area is indexed.
#pragma once

#include <cstdint>

#include "model/portable.hpp"

namespace peatvox {

/// A column's part in a level area. Land that cannot sink is one member without a column.
struct AreaMember {
    static constexpr std::uint32_t no_column = 0xFFFFFFFF;
    std::uint32_t area;
    std::uint32_t position;  ///< block * block_lanes + lane
    float share;
    float sunk_m;
};

struct ByAreaAndSubsidence {
    PEATVOX_FUNCTION bool operator()(const AreaMember& a, const AreaMember& b) const {
        if (a.area != b.area) return a.area < b.area;
        if (a.sunk_m != b.sunk_m) return a.sunk_m < b.sunk_m;
        return a.position < b.position;
    }
};

/// A level area's statistic is its mean subsidence over this stretch of its land, in cells, sorted by subsidence. That
/// is all of it for a negative percentile, and else one cell's worth: for whole cells, the usual linear interpolation.
struct AreaWindow {
    PEATVOX_FUNCTION AreaWindow(double cells, float percentile)
        : takes_all(percentile < 0 || cells <= 1),
          from(takes_all ? 0 : percentile / 100.0 * (cells - 1)),
          to(takes_all ? cells : from + 1) {}

    bool takes_all;
    double from, to;
};

/// For one thread. A percentile needs the members sorted by subsidence.
PEATVOX_FUNCTION float area_statistic_m(const AreaMember* begin, const AreaMember* end, float percentile) {
    double cells = 0;
    for (const AreaMember* member = begin; member != end; ++member) cells += member->share;
    const AreaWindow window(cells, percentile);
    double below = 0;
    double sum_m = 0;
    for (const AreaMember* member = begin; member != end; ++member) {
        const double low = larger(below, window.from);
        below += member->share;
        const double high = smaller(below, window.to);
        if (high > low) sum_m += (high - low) * member->sunk_m;
    }
    return window.to > window.from ? static_cast<float>(sum_m / (window.to - window.from)) : 0.0F;
}

/// The least subsidence up to which more than nothing, and at least `cells`, of an area's land has sunk.
template <class Sum>
PEATVOX_FUNCTION float subsidence_at_m(Sum sum, double cells) {
    // Bisects over all finite floats, as whole numbers in the same order.
    const auto value_at = [](std::size_t place) {
        const auto ordered = static_cast<std::int32_t>(static_cast<std::int64_t>(place) - 0x7F000000);
        const std::int32_t bits = ordered < 0 ? ordered ^ 0x7FFFFFFF : ordered;
        float value = 0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    };
    return value_at(first_not_before(0, 0xFE000000, [&](std::size_t place) {
        const float limit_m = value_at(place);
        const Fixed found =
            sum([=](float share, float sunk_m) { return sunk_m <= limit_m ? single_to_fixed(share) : 0; });
        return found == 0 || from_fixed(found) < cells;
    }));
}

/// The same statistic for a team of threads and members in any order, from exact sums alone.
/// `sum(term)` adds up `term(share, sunk_m)` over all members, and gives every thread the total.
template <class Sum>
PEATVOX_FUNCTION float area_statistic_m(Sum sum, float percentile) {
    const auto between = [&](float low_m, float high_m, bool times_subsidence) {
        return from_fixed(sum([=](float share, float sunk_m) {
            return sunk_m > low_m && sunk_m < high_m ? single_to_fixed(times_subsidence ? share * sunk_m : share) : 0;
        }));
    };
    const double cells = between(-INFINITY, INFINITY, false);
    const AreaWindow window(cells, percentile);
    if (window.takes_all) return cells > 0 ? static_cast<float>(between(-INFINITY, INFINITY, true) / cells) : 0.0F;
    const float first_m = subsidence_at_m(sum, window.from);
    const float last_m = subsidence_at_m(sum, smaller(window.to, cells));
    if (first_m == last_m) return first_m;
    const double up_to_first = cells - between(first_m, INFINITY, false);
    const double before_last = between(-INFINITY, last_m, false);
    return static_cast<float>((up_to_first - window.from) * first_m + between(first_m, last_m, true) +
                              (window.to - before_last) * last_m);
}

}  // namespace peatvox
