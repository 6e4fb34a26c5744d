// How the ledger's gases and flags follow the year's mean water depth. No include guard: see all.hpp.

/// Writes the four rows from `column::flooded_share` on, which are zero outside peatland.
template <class Real>
PEATVOX_FUNCTION void store_wetness(Real mean_depth_m, Real is_peatland, float* rows, std::ptrdiff_t stride,
                                    const Parameters& p) {
    const Real to_damp = clamp01(mean_depth_m * Real(1 / p.damp_depth_m));
    const Real to_dry = clamp01((mean_depth_m - Real(p.damp_depth_m)) * Real(1 / (p.dry_depth_m - p.damp_depth_m)));
    const float slack_m = 1e-6F;  // a depth of exactly 0.3 or 0.8 m must not pass by rounding
    store(is_peatland * (Real(1) - to_damp), rows);
    store(is_peatland * mul_add(to_damp, Real(p.damp_n2o_share), to_dry * Real(1 - p.damp_n2o_share)), rows + stride);
    store(select(mean_depth_m > Real(p.drained_depth_m + slack_m), is_peatland, Real(0)), rows + 2 * stride);
    store(select(mean_depth_m > Real(calibrated_depth_m + slack_m), is_peatland, Real(0)), rows + 3 * stride);
}
