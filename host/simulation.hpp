#pragma once

#include <chrono>
#include <span>
#include <vector>

#include "host/setup.hpp"
#include "model/backend.hpp"

namespace peatvox {

/// What to compute and keep.
struct Request {
    int year_count = 0;
    std::vector<int> map_years;  ///< counted from 0, ascending
    int voxel_depth = 0;         ///< voxels per column whose loss is kept

    /// All years, and the outputs that the scenario asks for.
    static Request of(const Setup& setup);
    [[nodiscard]] std::size_t outcome_bytes(const Setup& setup) const;
};

/// The raw results of some or all units of a plan. Outcomes of different units add up, exactly.
struct Outcome {
    Outcome() = default;
    Outcome(const Setup& setup, const Request& request);
    void add(const Outcome& other);

    std::vector<std::uint8_t> is_done;  ///< by unit
    std::vector<Fixed>
        sums;  ///< [year][region][land use][column::all_sums] in cells, then the CO2 that the layers lost
    std::vector<float> kept;              ///< [map year][kept row][column]
    std::vector<float> voxel_lost_kg_m2;  ///< [column][voxel]
};

using Clock = std::chrono::steady_clock;
inline double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

struct Engine {
    std::shared_ptr<const Backend> backend;
    std::size_t device_bytes = 0;  ///< 0 on the CPU
};

/// Computes those of `units` that are not done, until `deadline`. Returns the number of batches.
/// When it throws Interrupted, the outcome is whole for the units that it marks as done.
std::size_t simulate(const Setup& setup, const Request& request, const Engine& engine,
                     std::span<const std::uint32_t> units, Outcome& outcome, Reporter& reporter,
                     Clock::time_point deadline = Clock::time_point::max());

/// A zeroed result of the right size.
void prepare_result(const Batch& batch, const BatchRequest& request, bool extended, BatchResult& result);

}  // namespace peatvox
