// The memory in which the CPU carries 64 columns at once.
#pragma once

#include <array>
#include <cstdint>
#include <new>
#include <vector>

#include "model/batch.hpp"

namespace peatvox {

/// Aligns rows to cache lines, and leaves new values uninitialised because each is written before it is read.
template <class T>
struct RowAllocator {
    using value_type = T;
    RowAllocator() = default;
    template <class U>
    explicit RowAllocator(const RowAllocator<U>& /*other*/) {}
    T* allocate(std::size_t count) { return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{64})); }
    void deallocate(T* values, std::size_t /*count*/) { ::operator delete (values, std::align_val_t{64}); }
    void construct(T* /*value*/) {}
    void construct(T* value, const T& from) { *value = from; }
    bool operator==(const RowAllocator& /*other*/) const { return true; }
};
using Rows = std::vector<float, RowAllocator<float>>;

/// Has memory fetched ahead of its use. By default into the second-level cache, as the running block fills the first.
template <int Locality = 2>
void fetch(const void* address) {
    __builtin_prefetch(address, 0, Locality);
    asm volatile("");  // GCC drops a loop that only prefetches
}

/// The land of a block that adds to one total.
struct alignas(64) ShareRow {
    std::array<double, block_lanes> of_cell{};
    std::array<Fixed, column::all_sums> sums{};  ///< of the year last summed
    /// [year][row]: by how much the total differs from that of the year before. Null if nobody asks.
    Fixed* changes = nullptr;
    std::uint32_t region = 0, track = 0;
    bool has_marsh = false;
};

/// Columns that share their forcing, as the CPU carries them through the years.
struct Block {
    std::size_t group = 0;
    int lanes_used = 0;
    int layer_count = 0;
    bool has_marsh = false;
    bool has_other_soil = false;                              ///< some lane may be no peatland
    std::array<std::uint32_t, block_lanes> column_of_lane{};  ///< in the plan
    std::array<float, block_lanes> share_of_cell{};
    std::array<double, block_lanes> organic_lost_kg_m2{};
    Rows columns;  ///< [row][lane]
    Rows layers;   ///< [layer][row][lane]
    Rows profile;  ///< [row][lane]
    Rows yearly;   ///< [year][row][lane]
    Rows series;   ///< [series year][span][row][lane]
    Rows summed;   ///< the results that the share rows' sums stand for, and then the lost grades
    std::vector<ShareRow> shares;

    [[nodiscard]] float& at(int row, int lane) { return columns[row * block_lanes + lane]; }
    [[nodiscard]] float at(int row, int lane) const { return columns[row * block_lanes + lane]; }
};

}  // namespace peatvox
