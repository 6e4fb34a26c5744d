// What a column remembers of earlier years' weather, so that it need not step through the same days again.
#pragma once

#include "model/portable.hpp"

namespace peatvox {

/// One passage through a measured year.
struct WeatherPass {
    std::uint32_t weather;  ///< its place among the daily weathers
    int series_year;
    float decay_factor;  ///< by its own mean temperature
};

/// A slot holds one year in sequence: its profile of the oxidised share, and then these rows.
namespace slot {
enum Row : int { summer_m, winter_m, start_m, mean_depth_m, supply_m, end_m, slab_count, rows };
}

/// An anchor holds one normal year that was computed in full: these rows, then the oxidised share at the edge of each
/// slab as the mean of all passes, then the first pass's part of that, then two rows for each pass.
namespace anchor {
enum Row : int {
    summer_m,
    winter_m,
    climate_m,
    decay_per_year,
    supply_m,
    first_supply_m,
    end_m,  ///< the water depth after the last pass
    after_first_m,
    rows
};
enum PassRow : int { mean_depth_m, oxidised, pass_rows };
/// Those that a column has. `own` holds just a first pass, from where the water really stood.
enum Which : int { older, newer, fresh, own, count };
}  // namespace anchor

/// What a column carries from one normal year to the next, beside its anchors.
namespace normal {
enum Row : int {
    last_summer_m,
    last_winter_m,
    summer_move_m,  ///< in the year before
    winter_move_m,
    last_decay,
    last_climate_m,
    until_year,  ///< for which the newer anchor was made
    slab_count,  ///< of the profile, or negative if that may not serve again
    // The year's means
    mean_depth_m,
    supply_m,
    end_m,
    flooded_share,
    n2o_share,
    is_drained,
    is_extrapolated,
    is_under_water,
    dry_share,
    dry_n2o_share,
    dry_oxidation_share,
    rows
};
}

/// What a normal year's forcing has beyond that of a single one.
struct NormalYear {
    int pass_count = 1;                            ///< 1: it is a single year
    std::uint32_t first_pass = 0, ahead_pass = 0;  ///< under this year's climate, and under that of the next knot
    /// How far rain and evaporation have changed since the start, as the change of level that does about as much: by
    /// this year, by the next knot, and by the knot before.
    float climate_m = 0, ahead_climate_m = 0, behind_climate_m = 0;
    float years_ahead = 0;  ///< to the next knot
    float decay_slack = 0;  ///< the share by which the decay constant may differ from an anchor's
};

}  // namespace peatvox
