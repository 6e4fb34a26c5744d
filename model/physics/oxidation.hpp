// Oxidation of one layer. No include guard: see all.hpp.

/// Mean over the year of aeration times the temperature factor, the latter relative to the year's mean.
/// `water` holds the year's water depths in aeration lengths; `terms` a polynomial in depth for each.
template <int TermCount, class Real>
PEATVOX_FUNCTION Real exposure(Real depth_m, const float* water, const float* terms, const Parameters& p) {
    const Real depth = depth_m * Real(1 / p.aeration_length_m);
    const Real x = mul_add(depth_m, Real(2 / p.max_depth_m), Real(-1));
    Real sum(0);
    for (int sample = 0; sample < p.samples; ++sample, water += block_lanes, terms += TermCount) {
        Real temperature_factor(terms[TermCount - 1]);
        for (int term = TermCount - 2; term >= 0; --term) {
            temperature_factor = mul_add(temperature_factor, x, Real(terms[term]));
        }
        const Real aeration = clamp01(load<Real>(water) - depth);
        sum = mul_add(aeration, temperature_factor, sum);
    }
    return sum;
}

/// The share of a layer's thickness that goes with each kg/m2 lost. Organic-rich soil loses volume in step with
/// mass; in mineral soil the skeleton stays.
template <class Real>
PEATVOX_FUNCTION Real thinning_per_kg_m2(Real organic_kg_m2, Real mineral_kg_m2, const Parameters& p) {
    const Real organic = greater(organic_kg_m2, Real(1e-20F));
    const Real in_step = Real(1) / organic;
    const float rich_fraction = p.thinning_midpoint + 3 * p.thinning_width;  // from here up the step is 1
    const auto is_lean = organic_kg_m2 < (organic_kg_m2 + mineral_kg_m2) * Real(rich_fraction);
    if (!any_lane(is_lean)) return in_step;
    const Real fraction = organic / (organic + mineral_kg_m2);
    return select(is_lean, in_step * erf_step((fraction - Real(p.thinning_midpoint)) * Real(1 / p.thinning_width)),
                  in_step);
}

/// Atlantis's law: a fixed rate per volume of aerated soil.
template <class Real>
PEATVOX_FUNCTION Real atlantis_loss_kg_m2(Real rate_kg_m3_day, Real aerated_m, Real days) {
    return rate_kg_m3_day * aerated_m * days;
}
