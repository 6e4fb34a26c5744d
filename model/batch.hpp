// How layers and columns lie in memory.
#pragma once

#include <cstddef>
#include <cstdint>

#include "model/column_rows.hpp"
#include "model/portable.hpp"

namespace peatvox {

/// Columns come in blocks. Every value is a row of one float per lane, so that neighbouring SIMD lanes and
/// GPU threads touch neighbouring memory.
inline constexpr std::ptrdiff_t block_lanes = 64;

/// The rows of one layer.
namespace layer {
enum Row : int {
    whole_m,           ///< the depth that it takes up
    oxidisable_kg_m2,  ///< its organic mass above the floor
    mineral_kg_m2,
    rich_m_per_kg_m2,  ///< thickness per organic mass at the start, which holds for as long as a layer is rich
    inert_m,           ///< the part of `whole_m` that never changes
    basic_rows,
    floor_kg_m2 = basic_rows,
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
    // Of this year
    dry_share,  ///< that can shrink
    log_stress_ratio,
    extended_rows,
};
PEATVOX_FUNCTION constexpr int row_count(bool extended) {
    return extended ? extended_rows : basic_rows;
}
}  // namespace layer

/// Rows that differ by column and by year.
namespace yearly {
enum Row : int { stage_m, indexation, deep_m, rows };
}  // namespace yearly

/// Where a column lies, or the first of some neighbouring ones. The rows of `layers` and `profile` are `block_lanes`
/// apart. So are the others on the CPU; a GPU thread has them side by side.
struct ColumnMemory {
    float* column;
    float* layers;        ///< [layer][row]
    float* profile;       ///< the year's oxidised share by depth
    const float* yearly;  ///< [year][row], or null
    const float* series;  ///< [series year][span][row], or null
    int layer_count;
};

}  // namespace peatvox
