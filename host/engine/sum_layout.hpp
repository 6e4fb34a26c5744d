#pragma once

#include <array>
#include <vector>

#include "host/engine/plan.hpp"

namespace peatvox {

/// Where an outcome keeps its sums. Only the land uses of a region that have columns take room, and only the rows that
/// the run can fill, so that memory does not grow with all that a region could hold.
class SumLayout {
public:
    SumLayout(const Plan& plan, const Site& site, bool extended);

    struct Total {
        int year;
        std::size_t region;
        LandUse use;
    };

    [[nodiscard]] std::size_t year_size() const { return starts_.back(); }
    /// `rows` are all `column::all_sums`.
    void add(std::vector<Fixed>& sums, const Total& total, const Fixed* rows) const {
        const auto [first, count] = place_of(total);
        for (std::size_t at = 0; at < count; ++at) sums[first + at] += rows[rows_[at]];
    }
    [[nodiscard]] Fixed get(const std::vector<Fixed>& sums, const Total& total, int row) const {
        const auto [first, count] = place_of(total);
        return places_[row] < count ? sums[first + places_[row]] : 0;
    }

private:
    [[nodiscard]] std::pair<std::size_t, std::size_t> place_of(const Total& total) const {
        const std::size_t slot = total.region * land_use_count + index_of(total.use);
        return {total.year * year_size() + starts_[slot], starts_[slot + 1] - starts_[slot]};
    }

    std::vector<int> rows_;  ///< in their order, with those for marsh last
    std::array<std::size_t, column::all_sums> places_{};
    std::vector<std::uint32_t> starts_{0};  ///< [region][land use], and one more
};

}  // namespace peatvox
