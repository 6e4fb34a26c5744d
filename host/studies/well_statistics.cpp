#include "host/studies/well_statistics.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace peatvox {
namespace {

/// Between the readings on either side, if no more than 60 days are missing.
std::optional<double> depth_on(const std::map<Day, double>& depths_m, Day day) {
    const auto after = depths_m.lower_bound(day);
    if (after != depths_m.end() && after->first == day) return after->second;
    if (after == depths_m.end() || after == depths_m.begin()) return std::nullopt;
    const auto before = std::prev(after);
    if (after->first - before->first - 1 > longest_well_gap_days) return std::nullopt;
    return std::lerp(before->second, after->second,
                     static_cast<double>(day - before->first) / (after->first - before->first));
}

/// Empty if any is unknown. Months count from January of `year`, and may pass 12.
std::vector<double> twice_monthly(const std::map<Day, double>& depths_m, int year, int first_month, int last_month) {
    std::vector<double> found;
    for (int month = first_month; month <= last_month; ++month) {
        for (const int day : {14, 28}) {
            const auto depth_m = depth_on(depths_m, day_of(year + (month - 1) / 12, (month - 1) % 12 + 1, day));
            if (!depth_m) return {};
            found.push_back(*depth_m);
        }
    }
    return found;
}

}  // namespace

WellStatistics::WellStatistics(const Well& well) {
    const auto& depths_m = well.depth_m.by_day;
    if (depths_m.empty()) return;
    double highest_m = 0;
    double deepest_m = 0;
    for (int year = year_of(depths_m.begin()->first); year <= year_of(depths_m.rbegin()->first); ++year) {
        if (std::vector<double> levels = twice_monthly(depths_m, year, 4, 15); !levels.empty()) {
            std::ranges::sort(levels);
            highest_m += (levels[0] + levels[1] + levels[2]) / 3;
            deepest_m += (levels[21] + levels[22] + levels[23]) / 3;
            ++hydrological_years;
        }
        if (twice_monthly(depths_m, year, 5, 10).empty()) continue;
        lowest_m[year] = std::max_element(depths_m.lower_bound(day_of(year)), depths_m.lower_bound(day_of(year + 1)),
                                          [](const auto& a, const auto& b) { return a.second < b.second; })
                             ->second;
    }
    if (hydrological_years == 0) return;
    ghg_m = highest_m / hydrological_years;
    glg_m = deepest_m / hydrological_years;
}

double WellStatistics::drop_m(int year) const {
    if (!lowest_m.contains(year) || lowest_m.size() < 2) return NAN;
    double others_m = 0;
    for (const auto& [other, depth_m] : lowest_m) others_m += other == year ? 0 : depth_m;
    return lowest_m.at(year) - others_m / static_cast<double>(lowest_m.size() - 1);
}

}  // namespace peatvox
