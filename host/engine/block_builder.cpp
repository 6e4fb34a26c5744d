#include "host/engine/block_builder.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/expect.hpp"
#include "host/engine/likeness.hpp"

namespace peatvox {
namespace {

/// Lanes that have run out of layers lie at once out of the air's reach, which ends the walk down.
template <bool Extended>
constexpr LayerRun<Extended> bottomless() {
    LayerRun<Extended> run{};
    run.rows[layer::whole_m] = run.rows[layer::inert_m] = 1000;
    return run;
}

/// Each layer starts as a copy of the one above, and only the lanes in which a new run begins are written singly.
template <bool Extended>
void lay_out_layers(const BlockSeed& seed, Block& block) {
    constexpr int rows = layer::row_count(Extended);
    constexpr std::ptrdiff_t stride = rows * block_lanes;
    block.layer_count = static_cast<int>(seed.first_run.size()) - 1;
    block.layers.resize(block.layer_count * stride);
    float* current = block.layers.data();
    for (int index = 0; index < block.layer_count; ++index, current += stride) {
        // Row by row: for the whole layer the compiler takes a string instruction, which is slow to start.
        for (int row = 0; row < rows && index > 0; ++row) {
            std::memcpy(current + row * block_lanes, current + row * block_lanes - stride, block_lanes * sizeof(float));
            asm volatile("" ::: "memory");
        }
        for (int row = 0; row < rows && index == 0 && block.lanes_used < block_lanes; ++row)
            std::fill_n(current + row * block_lanes, block_lanes, bottomless<Extended>().rows[row]);
        for (int run = seed.first_run[index]; run >= 0; run = seed.runs[run].next) {
            float* to = current + seed.runs[run].lane;
            const float* from = &seed.run_rows[run * rows];
            PEATVOX_UNROLL
            for (int row = 0; row < rows; ++row) to[row * block_lanes] = from[row];
        }
    }
}

void lay_out_shares(const BlockSeed& seed, const std::vector<Track>& tracks, Block& block) {
    block.has_marsh = false;
    block.shares.resize(seed.land.size());
    for (std::size_t index = 0; index < seed.land.size(); ++index) {
        const BlockSeed::Land& land = seed.land[index];
        ShareRow& row = block.shares[index];
#pragma omp simd
        for (std::size_t lane = 0; lane < block_lanes; ++lane) row.of_cell[lane] = land.of_cell[lane];
        row.sums = {};
        row.changes = nullptr;
        row.region = land.region;
        row.track = land.track;
        block.has_marsh |= row.has_marsh = tracks[land.track].is_ever(is_marsh);
    }
    block.share_of_cell = seed.share_of_cell;
}

template <class T>
void fetch_all(const std::vector<T>& values) {
    const auto bytes = std::as_bytes(std::span(values));
    for (std::size_t at = 0; at < bytes.size(); at += 64) fetch(&bytes[at]);
}

void set_to_zero(Rows& values, std::size_t rows) {
    values.resize(rows * block_lanes);
    std::ranges::fill(values, 0.0F);
}

}  // namespace

BlockBuilder::BlockBuilder(const PreparedRun& setup, const ColumnSource& source)
    : setup_(setup), source_(source), depths_m_(series_value_count(setup)) {}

const std::vector<std::span<const std::uint32_t>>& BlockBuilder::arrange(std::span<const std::uint32_t> columns,
                                                                         bool by_likeness) {
    const Site& site = setup_.site;
    const Plan& plan = *setup_.plan;
    const auto cell_of = [&](std::uint32_t column) { return plan.columns[column].cell; };
    const auto group_of = [&](std::uint32_t column) { return plan.group_of(site, plan.columns[column]); };
    sorted_.assign(columns.begin(), columns.end());
    if (by_likeness) sort_by_likeness(site, sorted_, cell_of, group_of);
    blocks_.clear();
    for (std::size_t begin = 0, end = 0; begin < columns.size(); begin = end) {
        // The groups lie where they lay before the sorting.
        const std::size_t group = group_of(columns[begin]);
        while (end < std::min<std::size_t>(columns.size(), begin + block_lanes) && group_of(columns[end]) == group)
            ++end;
        blocks_.push_back(std::span(sorted_).subspan(begin, end - begin));
    }
    return blocks_;
}

void BlockBuilder::prefetch_indices(std::span<const std::uint32_t> columns) const {
    const GroundCells& ground = source_.ground;
    const WaterCells& water = source_.water;
    const float* measured_mm = setup_.site.overlays->organic_subsidence_mm.view().values;
    for (const std::uint32_t column : columns) {
        const std::uint32_t cell = setup_.plan->columns[column].cell;
        fetch(ground.first_voxel + cell);
        fetch(setup_.site.cover->index_of_cell(cell));
        fetch(&(*setup_.site.soils)[cell]);
        for (const float* map : {ground.top_m.values, ground.surface_m.values, water.first_level_m.values,
                                 water.second_level_m.values, measured_mm}) {
            if (map != nullptr) fetch(map + cell);
        }
    }
}

void BlockBuilder::prefetch(std::span<const std::uint32_t> columns) const {
    const GroundCells& ground = source_.ground;
    for (const std::uint32_t column : columns) {
        const std::uint32_t cell = setup_.plan->columns[column].cell;
        fetch(ground.voxels + ground.first_voxel[cell]);
        fetch(ground.voxels + ground.first_voxel[cell] + 6);
        fetch((*setup_.site.cover)[cell].data());
    }
}

void BlockBuilder::prefetch(const BlockSeed& seed) {
    fetch_all(seed.columns);
    fetch_all(seed.first_run);
    fetch_all(seed.runs);
    fetch_all(seed.run_rows);
    fetch_all(seed.land);
}

const BlockSeed& BlockBuilder::cut(std::span<const std::uint32_t> columns) {
    PEATVOX_EXPECT(!columns.empty() && std::ssize(columns) <= block_lanes);
    seed_.group = setup_.plan->group_of(setup_.site, setup_.plan->columns[columns.front()]);
    seed_.columns.assign(columns.begin(), columns.end());
    setup_.parameters().extended ? cut_layers<true>() : cut_layers<false>();
    share_out();
    return seed_;
}

template <bool Extended>
void BlockBuilder::cut_layers() {
    constexpr int rows = layer::row_count(Extended);
    BlockSeed& seed = seed_;
    seed.first_run.clear();
    int count = 0;
    for (int lane = 0; lane < std::ssize(seed.columns); ++lane) {
        std::size_t index = 0;
        const auto start_run = [&](const LayerRun<Extended>& run) {
            if (seed.first_run.size() <= index) seed.first_run.resize(index + 1, -1);
            if (count == std::ssize(seed.runs)) {
                seed.runs.resize(count + block_lanes);
                seed.run_rows.resize(seed.runs.size() * rows);
            }
            seed.runs[count] = {lane, std::exchange(seed.first_run[index], count)};
            float* to = &seed.run_rows[count++ * rows];
            PEATVOX_UNROLL
            for (int row = 0; row < rows; ++row) to[row] = run.rows[row];
            index += run.count;
        };
        LayerCutter<Extended>(source_, setup_.plan->columns[seed.columns[lane]].cell, seed.group).cut(start_run);
        start_run(bottomless<Extended>());
    }
    seed.runs.resize(count);
    seed.run_rows.resize(count * rows);
}

void BlockBuilder::share_out() {
    const Plan& plan = *setup_.plan;
    const Zones zones = plan.zones();
    std::vector<BlockSeed::Land>& land = seed_.land;
    land.clear();
    row_of_track_.resize(plan.fates.tracks.size());
    for (std::size_t lane = 0; lane < seed_.columns.size(); ++lane) {
        const Plan::Column column = plan.columns[seed_.columns[lane]];
        const std::uint32_t region = setup_.site.regions->of(column.cell);
        const std::span<const LandShare> cover = (*setup_.site.cover)[column.cell];
        float all = 0;
        zones.for_each_portion(
            plan.zone_of(column.cell), {cover.data(), cover.size()}, [&](float share, const LandHistory& history) {
                if (history.variant != column.variant) return;
                std::uint32_t& row = row_of_track_[history.track];
                if (row >= land.size() || land[row].track != history.track || land[row].region != region) {
                    row = land.size();
                    land.push_back({{}, region, history.track});
                }
                land[row].of_cell[lane] += share;
                all += share;
            });
        seed_.share_of_cell[lane] = all;
    }
}

void BlockBuilder::start(const BlockSeed& seed, Block& block) {
    const Parameters& p = setup_.parameters();
    block.group = seed.group;
    block.lanes_used = static_cast<int>(seed.columns.size());
    std::ranges::copy(seed.columns, block.column_of_lane.begin());
    block.organic_lost_kg_m2 = {};
    set_to_zero(block.columns, column::rows);
    set_to_zero(block.summed, column::all_sums + 1);
    block.profile.resize(p.profile_rows() * block_lanes);
    const Plan::Column* columns = setup_.plan->columns.data();
    const ColumnSource source = source_;  // a copy, which the stores to the rows cannot alias
    block.has_other_soil = false;
    for (int lane = 0; lane < block.lanes_used; ++lane) {
        const std::uint32_t cell = columns[seed.columns[lane]].cell;
        set_column_inputs(source, cell, setup_.site.peat_at_start(cell), &block.columns[lane], block_lanes);
        block.has_other_soil |= block.at(column::peat_grade, lane) == 0;
    }
    p.extended ? lay_out_layers<true>(seed, block) : lay_out_layers<false>(seed, block);
    lay_out_shares(seed, setup_.plan->fates.tracks, block);
    add_time_series(block);
}

void BlockBuilder::add_time_series(Block& block) {
    const Site& site = setup_.site;
    const auto cell_of = [&](int lane) { return setup_.plan->columns[block.column_of_lane[lane]].cell; };
    set_to_zero(block.series, depths_m_.size());
    set_to_zero(block.yearly, yearly_value_count(setup_));
    for (int lane = 0; lane < block.lanes_used && !block.series.empty(); ++lane) {
        site.series->depths_m(cell_of(lane), site.cells().centre(cell_of(lane)), depths_m_);
        for (std::size_t row = 0; row < depths_m_.size(); ++row)
            block.series[row * block_lanes + lane] = depths_m_[row];
    }
    for (int lane = 0; lane < block.lanes_used && !block.yearly.empty(); ++lane)
        site.water->yearly.values(cell_of(lane), &block.yearly[lane], block_lanes);
}

}  // namespace peatvox
