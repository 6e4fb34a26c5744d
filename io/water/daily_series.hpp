// A daily record, and how its gaps are bridged.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/dates.hpp"
#include "base/diagnostics.hpp"

namespace peatvox {

/// Measurements by day, with gaps.
struct DailySeries {
    std::map<Day, double> by_day;
    std::string subject;  ///< "file: what", for messages

    struct Gaps {
        int longest_days;  ///< more missing days in a row than this is an error
        const char* cure;
    };

    /// Every day of a year, with short gaps bridged by a straight line, and reported if they exceed the usual spacing.
    [[nodiscard]] std::vector<double> whole_year(int year, const Gaps& gaps, Reporter& reporter) const;
};

}  // namespace peatvox
