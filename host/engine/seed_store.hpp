// Keeps cut columns between short runs.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "host/engine/backend.hpp"
#include "host/engine/block_builder.hpp"

namespace peatvox {

/// A run of up to this many years spends most of its time on starting its columns.
inline constexpr int short_run_years = 10;

/// Keeps the blocks of a plan in compact form from one short run to the next, as what-ifs ask for.
class SeedStore {
public:
    /// Whether this run may take and leave seeds. If so, it must cut them from `source`, which then serves any water.
    bool open(const Assignment& work, std::size_t batch_count, ColumnSource& source);

    /// Empty if they were not kept.
    [[nodiscard]] const std::vector<BlockSeed>& of_batch(std::size_t batch) const { return seeds_[batch]; }
    /// Any thread may keep those of its own batch.
    void keep(std::size_t batch, std::vector<BlockSeed> seeds);

private:
    /// All that the layers depend on beside the plan, which stands for the soil too.
    struct Cut {
        float max_depth_m, floor_per_mineral, rich_layer_fraction;
        bool joins_voxels;
        int threads;  ///< decide the batches
        bool operator==(const Cut&) const = default;
    };

    InputIdentity plan_, last_asked_;
    Cut cut_{};
    std::vector<std::vector<BlockSeed>> seeds_;
    std::atomic<std::size_t> bytes_ = 0;
};

}  // namespace peatvox
