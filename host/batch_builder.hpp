#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "host/layer_cutter.hpp"

namespace peatvox {

/// Lays columns out as a back end wants them. Keeps its memory from one batch to the next.
class BatchBuilder {
public:
    BatchBuilder(const Setup& setup, int year_count);

    void clear();
    /// Adds these columns of the plan. They hold whole level areas.
    void add(std::span<const std::uint32_t> columns);
    /// What the batch and its results take on a device.
    [[nodiscard]] std::size_t bytes(std::size_t map_years) const;

    struct Slot {
        std::uint32_t region;
        std::uint32_t track;
    };
    Batch batch;
    std::vector<Slot> slots;
    std::vector<std::uint32_t> column_at;  ///< by position; Cells::none in unused lanes
    std::vector<float> share_at;           ///< of its cell

private:
    void sort_by_depth(std::span<const std::uint32_t> columns);
    void add_block(std::span<const std::uint32_t> columns);
    void add_layers(std::span<const std::uint32_t> columns);
    void set_inputs(std::size_t cell, float* rows) const;
    void add_time_series(std::span<const std::uint32_t> columns);
    void add_shares(std::span<const std::uint32_t> columns);
    void add_level_areas(std::size_t first_position);

    const Setup& setup_;
    LayerCutter cutter_;
    float entry_days_, transmissivity_m2_day_, no_oxidation_m_;
    int start_year_;
    std::vector<std::uint64_t> keys_;
    std::vector<std::uint32_t> sorted_;
    std::vector<LayerRun> runs_;
    /// For each layer, a linked list of the runs that begin there.
    struct RunStart {
        int lane, next;
    };
    std::vector<RunStart> run_starts_;
    std::vector<int> first_start_;
    std::unordered_map<std::uint64_t, std::uint32_t> slot_numbers_;
};

}  // namespace peatvox
