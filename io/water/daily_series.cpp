#include "io/water/daily_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace peatvox {

std::vector<double> DailySeries::whole_year(int year, const Gaps& gaps, Reporter& reporter) const {
    if (by_day.empty()) throw InputError(fmt::format("{} is blank throughout. {}", subject, gaps.cure));
    const Day first = day_of(year);
    const Day end = day_of(year + 1);
    std::vector<int> spacings;
    for (auto at = by_day.lower_bound(first); at != by_day.end() && at->first < end; ++at) {
        if (at != by_day.begin()) spacings.push_back(at->first - std::prev(at)->first);
    }
    std::ranges::sort(spacings);
    const int usual_days = spacings.empty() ? 0 : spacings[spacings.size() / 2] * 13 / 10 - 1;
    std::vector<double> values;
    std::string bridged;
    int bridged_count = 0;
    for (Day day = first; day < end; ++day) {
        const auto after = by_day.lower_bound(day);
        if (after != by_day.end() && after->first == day) {
            values.push_back(after->second);
            continue;
        }
        // At either end of the record the nearest value holds.
        const bool has_after = after != by_day.end();
        const bool has_before = after != by_day.begin();
        const auto before = has_before ? std::prev(after) : after;
        const Day from = has_before ? before->first + 1 : first;
        const Day to = has_after ? after->first - 1 : end - 1;
        if (to - from + 1 > gaps.longest_days) {
            throw InputError(
                fmt::format("{} is missing from {} to {}, but {} is needed and gaps of at most {} days are bridged. "
                            "The record runs from {} to {}. {}",
                            subject, date_text(from), date_text(to), year, gaps.longest_days,
                            date_text(by_day.begin()->first), date_text(by_day.rbegin()->first), gaps.cure));
        }
        const double along = static_cast<double>(day - from + 1) / (to - from + 2);
        values.push_back(has_before && has_after ? std::lerp(before->second, after->second, along) : before->second);
        if (day == std::max(from, first) && to - from + 1 > usual_days && ++bridged_count <= 3) {
            bridged += fmt::format("{}{} to {}", bridged.empty() ? "" : ", ", date_text(from), date_text(to));
        }
    }
    if (bridged_count > 0) {
        reporter.warn(fmt::format("{}: bridged {} short gap{} in {} ({}{}).", subject, bridged_count,
                                  bridged_count == 1 ? "" : "s", year, bridged, bridged_count > 3 ? ", ..." : ""));
    }
    return values;
}

}  // namespace peatvox
