#pragma once

#include "model/batch.hpp"

namespace peatvox {

struct ByAreaAndSubsidence {
    PEATVOX_FUNCTION bool operator()(const AreaMember& a, const AreaMember& b) const {
        if (a.area != b.area) return a.area < b.area;
        return a.sunk_m != b.sunk_m ? a.sunk_m < b.sunk_m : a.position < b.position;
    }
};

/// The area-weighted mean (for a negative percentile), or the percentile of members sorted by subsidence.
/// The percentile is the mean over one cell's worth of area: for whole cells, the usual linear interpolation.
PEATVOX_FUNCTION float area_statistic_m(const AreaMember* begin, const AreaMember* end, float percentile) {
    double cells = 0;
    for (const AreaMember* member = begin; member != end; ++member) cells += member->share;
    const bool takes_all = percentile < 0 || cells <= 1;
    const double from = takes_all ? 0 : percentile / 100.0 * (cells - 1);
    const double to = takes_all ? cells : from + 1;
    double below = 0;
    double sum_m = 0;
    for (const AreaMember* member = begin; member != end; ++member) {
        const double low = below > from ? below : from;
        below += member->share;
        const double high = below < to ? below : to;
        if (high > low) sum_m += (high - low) * member->sunk_m;
    }
    return to > from ? static_cast<float>(sum_m / (to - from)) : 0.0F;
}

PEATVOX_FUNCTION void read_subsidence(const BatchView& batch, AreaMember& member) {
    if (member.position != AreaMember::no_column) member.sunk_m = batch.at(member.position, column::sunk_m);
}

/// Tells every column of one level area how far the area has sunk.
PEATVOX_FUNCTION void share_area_statistic(const BatchView& batch, const AreaMember* begin, const AreaMember* end,
                                           float percentile) {
    const float sunk_m = area_statistic_m(begin, end, percentile);
    for (const AreaMember* member = begin; member != end; ++member) {
        if (member->position != AreaMember::no_column) batch.at(member->position, column::area_sunk_m) = sunk_m;
    }
}

}  // namespace peatvox
