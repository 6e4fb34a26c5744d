#pragma once

#include "model/level_area.hpp"
#include "model/scalar.hpp"

// Compiled twice into one library, by nvcc and by the C++ compiler: each build gets its own namespace.
#ifdef __CUDACC__
#define PEATVOX_THRUST_NAMESPACE gpu
#else
#define PEATVOX_THRUST_NAMESPACE thrust_host
#endif

namespace peatvox::PEATVOX_THRUST_NAMESPACE {

/// One thread per column; a warp reads 32 neighbouring floats of each row.
template <bool Extended>
struct AdvanceYear {
    BatchView batch;
    ForcingView forcing;
    int year;
    PEATVOX_FUNCTION void operator()(std::ptrdiff_t position) const {
        const std::ptrdiff_t block = position / block_lanes;
        const std::ptrdiff_t lane = position % block_lanes;
        if (lane < batch.blocks[block].lanes_used)
            scalar::advance_year<float, Extended>(batch, forcing, block, lane, year);
    }
};

struct AddStock {
    BatchView batch;
    bool extended;
    double sign;
    double* sums_kg_m2;
    PEATVOX_FUNCTION void operator()(std::ptrdiff_t position) const {
        scalar::add_organic_stock<1>(batch, position, extended, sign, sums_kg_m2);
    }
};

struct KeepRow {
    BatchView batch;
    int row;
    float* kept;
    PEATVOX_FUNCTION void operator()(std::ptrdiff_t position) const { kept[position] = batch.at(position, row); }
};

struct ReadSubsidence {
    BatchView batch;
    AreaMember* members;
    PEATVOX_FUNCTION void operator()(std::ptrdiff_t member) const { read_subsidence(batch, members[member]); }
};

struct ShareAreaStatistic {
    BatchView batch;
    const AreaMember* members;
    const std::uint32_t* starts;
    float percentile;
    PEATVOX_FUNCTION void operator()(std::ptrdiff_t area) const {
        share_area_statistic(batch, members + starts[area], members + starts[area + 1], percentile);
    }
};

/// Threads per share row in `SumLanes`: side by side they read whole 32-byte sectors.
inline constexpr int row_threads = 8;

/// The terms of a year's totals, numbered [summed row][share row in slot order][thread].
struct SumLanes {
    BatchView batch;
    const ShareRow* rows;
    const std::uint32_t* order;
    const float* shares;
    std::ptrdiff_t row_count;
    Fixed* terms;
    PEATVOX_FUNCTION void operator()(std::ptrdiff_t term) const {
        const std::ptrdiff_t row = order[term / row_threads % row_count];
        const float* values =
            &batch.at(rows[row].block * block_lanes, static_cast<int>(term / row_threads / row_count));
        Fixed sum = 0;
        for (std::ptrdiff_t lane = term % row_threads; lane < block_lanes; lane += row_threads)
            sum += to_fixed(shares[row * block_lanes + lane], values[lane]);
        terms[term] = sum;
    }
};

}  // namespace peatvox::PEATVOX_THRUST_NAMESPACE
