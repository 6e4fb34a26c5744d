// A target as a user writes it.
#pragma once

#include <string>

namespace peatvox {

/// A change against the first year without measures: a percentage, or an amount in the column's own unit.
struct Target {
    /// "-49%", "-1Mt", "-250 kt" or "-5000".
    static Target parse(const std::string& text);
    [[nodiscard]] double goal(double baseline) const;

    double change = 0;
    bool is_percentage = false;
};

}  // namespace peatvox
