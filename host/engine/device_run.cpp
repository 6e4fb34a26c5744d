#include "host/engine/device_run.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace peatvox {
namespace {

constexpr std::size_t sums_per_region = land_use_count * column::all_sums;
/// Of one year and region, in one copy.
constexpr std::size_t most_rows = 8192;

Scratch scratch_of(const RunShape& shape, const Parameters& p) {
    return {nullptr, p.profile_rows(), shape.most_layers * layer::row_count(p.extended), shape.is_coupled};
}

std::size_t sum_count(std::size_t regions, int year_count) {
    return year_count * regions * sums_per_region + 1;
}

/// Scratch, sums, maps and voxels.
std::array<std::size_t, 4> part_bytes(const RunShape& shape, const Assignment& work) {
    const Parameters& p = work.setup.parameters();
    const std::size_t map_rows = work.request.map_years.size() * work.setup.kept_layout.row_count();
    return {aligned_bytes(scratch_of(shape, p).bytes(shape.threads())),
            aligned_bytes(sum_count(shape.regions, work.request.year_count) * sizeof(Fixed)),
            aligned_bytes(shape.columns * map_rows * sizeof(float)),
            aligned_bytes(shape.columns * work.request.voxel_depth * sizeof(float))};
}

}  // namespace

std::size_t RunShape::threads() const {
    const std::size_t all = (columns + block_lanes - 1) / block_lanes * block_lanes;
    return is_coupled ? all : std::min(all, most_threads);
}

std::size_t RunShape::bytes(const Assignment& work) const {
    const auto parts = part_bytes(*this, work);
    return std::accumulate(parts.begin(), parts.end(), std::size_t{0});
}

void RunShape::place(const Assignment& work, std::byte* memory, RunColumns& run) const {
    const auto [scratch_bytes, sum_bytes, map_bytes, voxel_bytes] = part_bytes(*this, work);
    run.threads = threads();
    run.region_count = regions;
    run.scratch = scratch_of(*this, work.setup.parameters());
    run.scratch.values = reinterpret_cast<float*>(memory);
    run.sums = reinterpret_cast<Fixed*>(memory + scratch_bytes);
    run.kept = map_bytes > 0 ? reinterpret_cast<float*>(memory + scratch_bytes + sum_bytes) : nullptr;
    run.voxel_lost_kg_m2 =
        voxel_bytes > 0 ? reinterpret_cast<float*>(memory + scratch_bytes + sum_bytes + map_bytes) : nullptr;
}

void launch_years(Device& device, RunColumns run, CoupleAreas areas) {
    device.clear(run.sums, sum_count(run.region_count, run.year_count) * sizeof(Fixed));
    areas.scratch = run.scratch;
    areas.percentile = run.site.source.forcing.parameters.level_percentile;
    for (run.first_year = 0; run.first_year < run.year_count; run.first_year = run.end_year) {
        run.end_year = run.scratch.keeps_state ? run.first_year + 1 : run.year_count;
        if (run.first_year > 0) device.launch(areas);
        device.launch(run);
    }
}

std::size_t collected_bytes(const RunShape& shape, const Assignment& work) {
    const std::size_t rows = std::min(work.request.year_count * shape.regions, most_rows);
    return std::max((rows * sums_per_region + 1) * sizeof(Fixed),
                    shape.columns * std::max(work.request.voxel_depth, 1) * sizeof(float));
}

void collect_sums(Device& device, const RunColumns& run, std::span<const std::uint32_t> regions, DeviceBuffer& pinned,
                  const Assignment& work) {
    const std::size_t rows = run.year_count * regions.size();
    auto* values = pinned.reserve<Fixed>(std::min(rows, most_rows) * sums_per_region + 1);
    for (std::size_t first = 0; first < rows; first += most_rows) {
        const std::size_t count = std::min(most_rows, rows - first);
        device.download(values, run.sums + first * sums_per_region, (count * sums_per_region + 1) * sizeof(Fixed));
        const Fixed* from = values;
        for (std::size_t row = first; row < first + count; ++row) {
            const auto year = static_cast<int>(row / regions.size());
            for (std::size_t use = 0; use < land_use_count; ++use, from += column::all_sums)
                work.setup.sum_layout.add(work.outcome.sums,
                                          {year, regions[row % regions.size()], static_cast<LandUse>(use)}, from);
        }
        if (first + count == rows) work.outcome.sums.back() += *from;
    }
}

}  // namespace peatvox
