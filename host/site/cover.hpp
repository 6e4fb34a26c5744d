// Each cell's shares of land uses, ditches included.
#pragma once

#include <span>
#include <vector>

#include "host/site/landscape.hpp"
#include "model/portions.hpp"

namespace peatvox {

/// The land uses of each cell before any change: the map, the reserves over it, and the ditches cut out of both.
class Cover {
public:
    Cover(const CoverSettings& settings, Landscape& landscape, Reporter& reporter);

    /// What they leave of the cell has no data.
    [[nodiscard]] std::span<const LandShare> operator[](std::size_t cell) const {
        const Range& range = ranges_[cell / cells_per_range];
        const std::size_t at = cell % cells_per_range;
        return {range.shares.data() + range.starts[at], range.shares.data() + range.starts[at + 1]};
    }
    /// What `operator[]` reads first, for prefetching.
    [[nodiscard]] const void* index_of_cell(std::size_t cell) const {
        return &ranges_[cell / cells_per_range].starts[cell % cells_per_range];
    }
    [[nodiscard]] double cells_without_data() const { return cells_without_data_; }

private:
    static constexpr std::size_t cells_per_range = 16384;
    struct Range {
        std::vector<std::uint32_t> starts{0};
        std::vector<LandShare> shares;
    };
    std::vector<Range> ranges_;
    double cells_without_data_ = 0;
};

}  // namespace peatvox
