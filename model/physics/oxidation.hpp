// Oxidation of one layer. No include guard: see all.hpp.

/// Mean over the year of aeration times the temperature factor, the latter relative to the year's mean.
/// `water` holds the year's water depths in aeration lengths; `terms` a polynomial in depth for each.
template <int TermCount, class Real>
PEATVOX_FUNCTION Real exposure(Real depth_m, const float* water, int samples, const float* terms, const Parameters& p) {
    const Real depth = depth_m * Real(1 / p.aeration_length_m);
    const Real x = mul_add(depth_m, Real(2 / p.max_depth_m), Real(-1));
    Real sum(0);
    for (int sample = 0; sample < samples; ++sample, water += block_lanes, terms += TermCount) {
        Real temperature_factor(terms[TermCount - 1]);
        for (int term = TermCount - 2; term >= 0; --term) {
            temperature_factor = mul_add(temperature_factor, x, Real(terms[term]));
        }
        // Negated, which lets the subtraction take its operand straight from memory.
        const Real minus_aeration = clamped(depth - load<Real>(water), Real(-1), Real(0));
        sum = mul_add(minus_aeration, temperature_factor, sum);
    }
    return Real(0) - sum;
}

/// Metres of thinning per kg/m2 lost. Organic-rich soil loses volume in step with mass, at `rich_m_per_kg_m2`;
/// in mineral soil the skeleton stays.
template <class Real>
PEATVOX_FUNCTION Real thinning_m_per_kg_m2(Real thickness_m, Real organic_kg_m2, Real mineral_kg_m2,
                                           Real rich_m_per_kg_m2, const Parameters& p) {
    const auto is_lean = organic_kg_m2 < mineral_kg_m2 * Real(p.rich_per_mineral);
    if (!any_lane(is_lean)) return rich_m_per_kg_m2;
    const Real organic = greater(organic_kg_m2, Real(1e-15F));
    const Real per_product = Real(1) / (organic * (organic + mineral_kg_m2));  // one division serves two
    const Real fraction = organic * organic * per_product;
    const Real step = erf_step((fraction - Real(p.thinning_midpoint)) * Real(1 / p.thinning_width));
    return select(is_lean, thickness_m * (organic + mineral_kg_m2) * per_product * step, rich_m_per_kg_m2);
}

/// Atlantis's law: a fixed rate per volume of aerated soil.
template <class Real>
PEATVOX_FUNCTION Real atlantis_loss_kg_m2(Real rate_kg_m3_day, Real aerated_m, Real days) {
    return rate_kg_m3_day * aerated_m * days;
}
