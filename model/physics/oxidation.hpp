// What oxidation does to one layer. No include guard: see all.hpp.

/// Share of the lost volume that shows as thinning: all of it in organic-rich soil, and none where a mineral skeleton
/// stays. The law is that of Atlantis (Atlans.jl, Deltares), with f the organic fraction:
///
///     thinning = thickness * (loss / organic mass) * (1 + erf((f - midpoint) / width)) / 2
///
/// The share comes divided by the organic mass, so that one division serves both.
template <class Real>
PEATVOX_FUNCTION Real shown_share_per_kg_m2(Real organic_kg_m2, Real mineral_kg_m2, const Parameters& p) {
    const Real organic = greater(organic_kg_m2, Real(1e-15F));
    const Real per_product = Real(1) / (organic * (organic + mineral_kg_m2));
    const Real fraction = organic * organic * per_product;
    const Real step = erf_step((fraction - Real(p.thinning_midpoint)) * Real(1 / p.thinning_width));
    return (organic + mineral_kg_m2) * per_product * step;
}

/// Metres of thinning per kg/m2 lost, in a layer that nothing else compacts.
template <class Real>
PEATVOX_FUNCTION Real thinning_m_per_kg_m2(Lanes<Real> rows, const Parameters& p) {
    const Real oxidisable_kg_m2 = rows[layer::oxidisable_kg_m2];
    const Real mineral_kg_m2 = rows[layer::mineral_kg_m2];
    const auto is_lean = oxidisable_kg_m2 < mineral_kg_m2 * Real(p.rich_per_mineral - p.floor_per_mineral);
    if (!any_lane(is_lean)) return rows[layer::rich_m_per_kg_m2];
    const Real organic_kg_m2 = mul_add(mineral_kg_m2, Real(p.floor_per_mineral), oxidisable_kg_m2);
    const Real thickness_m = rows[layer::whole_m] - rows[layer::inert_m];
    return select(is_lean, thickness_m * shown_share_per_kg_m2(organic_kg_m2, mineral_kg_m2, p),
                  rows[layer::rich_m_per_kg_m2]);
}

/// The same as a share of the layer's thickness, for layers that compact too.
template <class Real>
PEATVOX_FUNCTION Real thinning_share_per_kg_m2(Real organic_kg_m2, Real mineral_kg_m2, const Parameters& p) {
    const Real if_rich = inverse(greater(organic_kg_m2, Real(1e-20F)));
    const auto is_lean = organic_kg_m2 < mineral_kg_m2 * Real(p.rich_per_mineral);
    return any_lane(is_lean) ? select(is_lean, shown_share_per_kg_m2(organic_kg_m2, mineral_kg_m2, p), if_rich)
                             : if_rich;
}

/// Atlantis's law (Atlans.jl, Deltares): a fixed rate per volume of aerated soil.
template <class Real>
PEATVOX_FUNCTION Real atlantis_loss_kg_m2(Real rate_kg_m3_day, Real aerated_m, Real days) {
    return rate_kg_m3_day * aerated_m * days;
}
