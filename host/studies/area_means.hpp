// The totals of an area in a result, as means over calendar years.
#pragma once

#include <map>

#include "host/studies/area.hpp"
#include "host/studies/figures.hpp"

namespace peatvox {

class AreaMeans {
public:
    struct Totals {
        Amounts total{};
        std::map<LandUse, Amounts> by_use;
    };

    /// The result must outlive this, and this its `Means`.
    explicit AreaMeans(const Result& result, Area area = {}) : result_(result), area_(std::move(area)) {}

    [[nodiscard]] Totals over(YearRange years) const;
    /// Of a ratio, the ratio of the means.
    [[nodiscard]] Means of(const std::string& quantity) const;
    [[nodiscard]] const Result& result() const { return result_; }

private:
    const Totals& in(int year) const;

    const Result& result_;
    Area area_;
    mutable std::map<int, Totals> by_year_;
};

/// For each region of the result.
std::vector<Amounts> region_means(const Result& result, YearRange years);

}  // namespace peatvox
