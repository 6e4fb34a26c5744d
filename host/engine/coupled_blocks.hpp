// Blocks that level areas tie together year by year.
#pragma once

#include <span>
#include <vector>

#include "host/engine/block_builder.hpp"
#include "model/level_area.hpp"

namespace peatvox {

/// The blocks of one unit, held at once because its level areas tie them together year by year.
class CoupledBlocks {
public:
    void build(const PreparedRun& setup, BlockBuilder& builder, std::span<const std::uint32_t> columns);

    [[nodiscard]] std::span<Block> blocks() { return std::span(blocks_).first(block_count_); }
    [[nodiscard]] std::size_t area_count() const { return area_starts_.size() - 1; }
    /// Tells every column of one level area how far the area has sunk.
    void couple(std::size_t area, float percentile);

private:
    std::vector<Block> blocks_;  ///< those past the count keep their memory for the next unit
    std::size_t block_count_ = 0;
    std::vector<AreaMember> members_;
    std::vector<std::size_t> area_starts_;
};

}  // namespace peatvox
