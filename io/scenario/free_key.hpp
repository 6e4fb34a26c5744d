// A key that a calibration may change, with its bounds.
#pragma once

#include <string>

#include "io/scenario/scenario.hpp"

namespace peatvox {

/// A key that is fitted. The fit sees its distance from the start: as a logarithm if it cannot be negative.
class FreeKey {
public:
    /// "key" starts from the scenario's value, "key=1.5" from that.
    FreeKey(const std::string& request, const Scenario& scenario);

    [[nodiscard]] double value_at(double unknown) const;
    /// Of the value, by the unknown.
    [[nodiscard]] double slope_at(double unknown) const { return scale_ > 0 ? scale_ : value_at(unknown); }

    std::string name;
    double start = 0;
    double lowest_unknown, highest_unknown;

private:
    double lowest_, highest_;
    double scale_ = 0;  ///< 0: logarithmic
};

}  // namespace peatvox
