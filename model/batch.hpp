#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

#include "model/portable.hpp"

namespace peatvox {

/// Columns come in blocks. Every value is a row of one float per lane, so that neighbouring SIMD lanes and
/// GPU threads touch neighbouring memory.
inline constexpr std::ptrdiff_t block_lanes = 64;

/// The rows of one layer.
namespace layer {
enum Row : int {
    thickness_m,
    inert_m,
    organic_kg_m2,
    mineral_kg_m2,
    rich_m_per_kg_m2,  ///< thickness per organic mass at the start, which holds for as long as a layer is rich
    basic_rows,
    floor_per_mineral = basic_rows,
    atlantis_kg_m3_day,
    dry_n_m2,
    submerged_n_m2,
    log_age_days,
    stress_pa,
    isotache_a,
    isotache_c,
    isotache_exponent,
    ripening_n,
    water_m3_kg,
    solids_m3_kg,
    extended_rows,
};
}  // namespace layer

/// The rows of a block's columns.
namespace column {
enum Row : int {
    // This year's results, summed by region and land use. The last three exist in extended runs only.
    oxidation_t_ha,
    thinning_mm,
    flooded_share,
    n2o_share,
    is_drained,
    is_extrapolated,
    consolidation_mm,
    shrinkage_mm,
    deep_mm,
    // State
    mean_depth_m,
    sunk_m,
    consolidated_m,
    shrunk_m,
    deep_sunk_m,
    water_depth_m,
    level_drop_m,
    followed_m,
    area_sunk_m,
    placed_fill_m,
    // Inputs. The two levels are GHG and GLG, or the summer and winter depth of the ditches.
    first_level_m,
    second_level_m,
    resistance_days,
    seepage_m_day,
    infiltration,
    pressure_depth_m,
    raise_m,
    indexation,
    drought_drop_m,
    fill_m,
    deep_m_year,
    oxidation_depth_m,
    no_oxidation_m,
    is_peatland,
    in_level_area,
    // Scratch: this year's water depths
    first_sample,
};
inline constexpr int basic_sums = consolidation_mm;
inline constexpr int all_sums = mean_depth_m;

/// What a map year keeps of each column; the first three in a basic run.
inline constexpr std::array<Row, 6> kept_rows{oxidation_t_ha, mean_depth_m, sunk_m,
                                              consolidated_m, shrunk_m,     deep_sunk_m};
constexpr std::size_t kept_row_count(bool extended) {
    return extended ? kept_rows.size() : 3;
}
}  // namespace column

/// Rows that differ by column and by year.
namespace yearly {
enum Row : int { stage_m, indexation, deep_m, rows };
}  // namespace yearly

struct Block {
    std::size_t first_layer_value;
    int layer_count;
    int lanes_used;
    int group;  ///< which forcing its columns share
};

/// The area shares that the lanes of one block contribute to one total.
struct ShareRow {
    std::uint32_t block;
    std::uint32_t slot;
};

/// A column's part in a level area. Land that cannot sink is one member without a column.
struct AreaMember {
    static constexpr std::uint32_t no_column = 0xFFFFFFFF;
    std::uint32_t area;
    std::uint32_t position;  ///< block * block_lanes + lane
    float share;
    float sunk_m;
};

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

struct BatchView {
    const Block* blocks;
    float* layers;        ///< [block][layer][row][lane]
    float* columns;       ///< [block][row][lane]
    const float* yearly;  ///< [block][year][row][lane], or null
    const float* series;  ///< [block][series year][period][lane], or null
    int column_rows;
    int series_years;

    [[nodiscard]] PEATVOX_FUNCTION float& at(std::size_t position, int row) const {
        return columns[(position / block_lanes * column_rows + row) * block_lanes + position % block_lanes];
    }
};

/// Columns that a back end holds at once, and carries through all years.
struct Batch {
    std::vector<Block> blocks;
    Rows layers, columns, yearly, series;
    int column_rows = 0;
    int series_years = 0;
    std::vector<ShareRow> share_rows;  ///< in block order
    Rows shares;                       ///< [share row][lane]
    std::size_t slot_count = 0;
    std::vector<AreaMember> members;  ///< in area order
    std::vector<std::uint32_t> area_starts;

    [[nodiscard]] std::size_t positions() const { return blocks.size() * block_lanes; }
    [[nodiscard]] BatchView view() {
        return {blocks.data(),
                layers.data(),
                columns.data(),
                yearly.empty() ? nullptr : yearly.data(),
                series.empty() ? nullptr : series.data(),
                column_rows,
                series_years};
    }
};

struct BatchResult {
    std::vector<Fixed> sums;                 ///< [year][slot][column::all_sums]
    std::vector<float> kept;                 ///< [map year][kept row][position]
    std::vector<double> organic_lost_kg_m2;  ///< [position], from the layers' masses before and after
};

}  // namespace peatvox
