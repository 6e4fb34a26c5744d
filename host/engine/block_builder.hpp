// Cuts columns into layers and starts them in blocks.
#pragma once

#include <span>
#include <vector>

#include "host/engine/block.hpp"
#include "host/engine/column_source.hpp"
#include "model/layer_cutter.hpp"

namespace peatvox {

/// A block in compact form: which columns it has, their land, and their runs of equal layers.
struct BlockSeed {
    struct Land {
        std::array<float, block_lanes> of_cell;
        std::uint32_t region, track;
    };
    struct RunStart {
        std::int32_t lane, next;  ///< the next run that starts in the same layer, or -1
    };

    std::size_t group = 0;
    std::vector<std::uint32_t> columns;
    std::vector<Land> land;
    std::array<float, block_lanes> share_of_cell{};
    std::vector<std::int32_t> first_run;  ///< by layer, and one more
    std::vector<RunStart> runs;
    std::vector<float> run_rows;  ///< [run][row]

    [[nodiscard]] std::size_t bytes() const {
        return land.size() * sizeof(Land) + runs.size() * sizeof(RunStart) + run_rows.size() * sizeof(float);
    }
};

/// Starts the columns of a plan in blocks. Keeps its memory from one block to the next.
class BlockBuilder {
public:
    BlockBuilder(const PreparedRun& setup, const ColumnSource& source);

    /// Returns the columns of each block, valid until the next call. A long run gains from alike columns in a block; a
    /// short one more from reading the cells in their own order.
    const std::vector<std::span<const std::uint32_t>>& arrange(std::span<const std::uint32_t> columns,
                                                               bool by_likeness);
    /// Sorted columns lie all over memory. These have their cells fetched while other blocks compute: first what
    /// lies in arrays by cell, and a block later what those point to.
    void prefetch_indices(std::span<const std::uint32_t> columns) const;
    void prefetch(std::span<const std::uint32_t> columns) const;
    /// Likewise a kept seed, whose runs are read in no order.
    static void prefetch(const BlockSeed& seed);
    /// Valid until the next call.
    const BlockSeed& cut(std::span<const std::uint32_t> columns);
    void start(const BlockSeed& seed, Block& block);

private:
    template <bool Extended>
    void cut_layers();
    void share_out();
    void add_time_series(Block& block);

    const PreparedRun& setup_;
    const ColumnSource& source_;
    std::vector<std::uint32_t> sorted_;
    std::vector<std::span<const std::uint32_t>> blocks_;
    std::vector<float> depths_m_;
    std::vector<std::uint32_t> row_of_track_;  ///< a guess, from the lane before
    BlockSeed seed_;
};

}  // namespace peatvox
