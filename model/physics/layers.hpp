// One year's pass over the layers of a column, with depths held fixed. No include guard: see all.hpp.

template <class Real>
struct Losses {
    PEATVOX_FUNCTION Losses() : organic_kg_m2(0), thinning_m(0), consolidation_m(0), shrinkage_m(0) {}
    Real organic_kg_m2, thinning_m, consolidation_m, shrinkage_m;
};

/// Returns the loss as rounded, so that the carbon balance closes.
template <class Real>
PEATVOX_FUNCTION Real leave_oxidisable(Lanes<Real> rows, Real left_kg_m2, Losses<Real>& losses) {
    const Real lost_kg_m2 = rows[layer::oxidisable_kg_m2] - left_kg_m2;
    rows.set(layer::oxidisable_kg_m2, left_kg_m2);
    losses.organic_kg_m2 = losses.organic_kg_m2 + lost_kg_m2;
    return lost_kg_m2;
}

/// Oxidation alone, which stops at the lowest water table.
template <class Real>
PEATVOX_STAGE Losses<Real> oxidise_layers(Lanes<Real> rows, int layer_count, const LossProfile<Real>& profile,
                                          const Parameters& parameters) {
    const Parameters p = parameters;  // a copy, which the stores to the layers cannot alias
    LossWalk<Real> walk(profile, rows.first, layer_count, layer::basic_rows * block_lanes, p);
    Losses<Real> losses;
    while (walk.has_next()) {
        const Real share = walk.next_share();
        const Real whole_m = rows[layer::whole_m];
        const Real m_per_kg_m2 = thinning_m_per_kg_m2(rows, p);
        const Real oxidisable_kg_m2 = rows[layer::oxidisable_kg_m2];
        const Real lost_kg_m2 = leave_oxidisable(rows, mul_take(oxidisable_kg_m2, share, oxidisable_kg_m2), losses);
        rows.set(layer::whole_m, greater(mul_take(m_per_kg_m2, lost_kg_m2, whole_m), Real(0)));
        losses.thinning_m = mul_add(m_per_kg_m2, lost_kg_m2, losses.thinning_m);
        rows.first += layer::basic_rows * block_lanes;
    }
    return losses;
}

/// Takes the stress in the top layers as the one at which they are at rest.
template <class Real>
PEATVOX_STAGE void set_initial_stress(Lanes<Real> rows, int layer_count, Real water_depth_m) {
    Overburden<Real> overburden{Real(0)};
    Real top_m(0);
    for (int index = 0; index < layer_count; ++index, rows.first += layer::extended_rows * block_lanes) {
        const Real dry_share = share_above(water_depth_m, top_m, rows[layer::whole_m]);
        rows.set(layer::stress_pa, overburden.descend(dry_share, rows[layer::dry_n_m2], rows[layer::submerged_n_m2]));
        top_m = top_m + rows[layer::whole_m];
    }
}

template <class Real>
PEATVOX_FUNCTION void set_stress(Lanes<Real> rows, Real stress_pa) {
    rows.set(layer::log_stress_ratio, log_of_ratio(stress_pa, rows[layer::stress_pa]));
    rows.set(layer::stress_pa, stress_pa);
}

/// Share of its thickness that a layer loses to consolidation and creep in a year.
template <class Real>
PEATVOX_FUNCTION Real consolidate(Lanes<Real> rows) {
    const Real log_year_days(5.90058205F);
    Real log_age_days = rows[layer::log_age_days];
    const Real strain =
        isotache_strain(rows[layer::isotache_a], rows[layer::isotache_c], rows[layer::isotache_exponent],
                        rows[layer::log_stress_ratio], log_year_days, log_age_days);
    rows.set(layer::log_age_days, log_age_days);
    return decayed_share(strain);
}

/// Share of its thickness that a layer loses to shrinkage in a year.
template <class Real>
PEATVOX_FUNCTION Real ripen(Lanes<Real> rows, Real dry_share, const Parameters& p) {
    const Real n = rows[layer::ripening_n];
    const Real change = greater(n - Real(p.ripe_n), Real(0)) * Real(p.ripening_per_year) * dry_share;
    rows.set(layer::ripening_n, n - change);
    return shrinkage_share(shrinkage_factor(n, rows[layer::water_m3_kg], rows[layer::solids_m3_kg]) * change);
}

/// Thins a layer by a share of its thickness, and adds that to a process's total.
template <class Real>
PEATVOX_FUNCTION void thin(Lanes<Real> rows, Real share, Real& total_m) {
    const Real thickness_m = rows[layer::whole_m] - rows[layer::inert_m];
    total_m = mul_add(thickness_m, share, total_m);
    rows.set(layer::whole_m, mul_take(thickness_m, share, rows[layer::whole_m]));
}

/// What is left of a layer's oxidisable mass after a year under Atlantis's law, which holds down to `limit_m`.
template <class Real>
PEATVOX_FUNCTION Real left_by_atlantis_kg_m2(Lanes<Real> rows, Real top_m, Real limit_m) {
    const Real aerated_m =
        (rows[layer::whole_m] - rows[layer::inert_m]) * share_above(limit_m, top_m, rows[layer::whole_m]);
    const Real loss_kg_m2 = atlantis_loss_kg_m2(rows[layer::atlantis_kg_m3_day], aerated_m, Real(days_per_year));
    return greater(rows[layer::oxidisable_kg_m2] - loss_kg_m2, Real(0));
}

/// Oxidation takes a layer's weight away in proportion to its thinning.
template <class Real>
PEATVOX_FUNCTION void oxidise_compacting_layer(Lanes<Real> rows, Real left_kg_m2, Losses<Real>& losses,
                                               const Parameters& p) {
    const Real share_per_kg_m2 = thinning_share_per_kg_m2(rows[layer::oxidisable_kg_m2] + rows[layer::floor_kg_m2],
                                                          rows[layer::mineral_kg_m2], p);
    const Real share = lesser(share_per_kg_m2 * leave_oxidisable(rows, left_kg_m2, losses), Real(1));
    rows.set(layer::dry_n_m2, mul_take(rows[layer::dry_n_m2], share, rows[layer::dry_n_m2]));
    rows.set(layer::submerged_n_m2, mul_take(rows[layer::submerged_n_m2], share, rows[layer::submerged_n_m2]));
    thin(rows, share, losses.thinning_m);
}

/// Oxidation by either law, in layers that compact too.
template <class Real>
PEATVOX_STAGE void oxidise_compacting_layers(Lanes<Real> rows, int layer_count, ColumnLanes<Real> columns,
                                             const LossProfile<Real>& profile, const Parameters& parameters,
                                             Losses<Real>& losses) {
    const Parameters p = parameters;  // a copy, which the stores to the layers cannot alias
    constexpr std::ptrdiff_t stride = layer::extended_rows * block_lanes;
    Losses<Real> own;
    if (p.atlantis_law) {
        const Real limit_m =
            lesser(columns[column::mean_depth_m] - columns[column::no_oxidation_m], columns[column::oxidation_depth_m]);
        Real top_m(0);
        for (int index = 0; index < layer_count && any_lane(top_m < limit_m); ++index, rows.first += stride) {
            const Real left_kg_m2 = left_by_atlantis_kg_m2(rows, top_m, limit_m);
            top_m = top_m + rows[layer::whole_m];
            oxidise_compacting_layer(rows, left_kg_m2, own, p);
        }
    } else {
        for (LossWalk<Real> walk(profile, rows.first, layer_count, stride, p); walk.has_next(); rows.first += stride) {
            const Real share = walk.next_share();
            oxidise_compacting_layer(
                rows, mul_take(rows[layer::oxidisable_kg_m2], share, rows[layer::oxidisable_kg_m2]), own, p);
        }
    }
    losses.organic_kg_m2 = own.organic_kg_m2;
    losses.thinning_m = own.thinning_m;
}

/// Notes in each layer how much of it is dry, and how its stress has changed. Returns how many are not under water.
template <class Real>
PEATVOX_STAGE int weigh_layers(Lanes<Real> rows, int layer_count, Real water_m, Real no_shrinkage_m,
                               const Parameters& p) {
    const bool consolidates = p.consolidation;
    const bool shrinks = p.shrinkage;
    constexpr std::ptrdiff_t stride = layer::extended_rows * block_lanes;
    Overburden<Real> overburden{Real(0)};
    Real above_water_m = water_m;
    int dry_count = 0;
    for (; dry_count < layer_count && any_lane(above_water_m > Real(0)); ++dry_count, rows.first += stride) {
        const Real whole_m = rows[layer::whole_m];
        const bool is_dry = !any_lane(above_water_m < greater(whole_m, Real(1e-9F)));
        const Real dry_share = is_dry ? Real(1) : share_above(above_water_m, Real(0), whole_m);
        if (shrinks) rows.set(layer::dry_share, share_above(above_water_m - no_shrinkage_m, Real(0), whole_m));
        if (consolidates)
            set_stress(rows, overburden.descend(dry_share, rows[layer::dry_n_m2], rows[layer::submerged_n_m2]));
        above_water_m = above_water_m - whole_m;
    }
    for (int index = dry_count; consolidates && index < layer_count; ++index, rows.first += stride)
        set_stress(rows, overburden.descend(rows[layer::submerged_n_m2]));
    return dry_count;
}

template <class Real>
PEATVOX_STAGE Real consolidate_layers(Lanes<Real> rows, int layer_count) {
    Real total_m(0);
    for (int index = 0; index < layer_count; ++index, rows.first += layer::extended_rows * block_lanes)
        thin(rows, consolidate(rows), total_m);
    return total_m;
}

template <class Real>
PEATVOX_STAGE Real shrink_layers(Lanes<Real> rows, int dry_count, const Parameters& p) {
    Real total_m(0);
    for (int index = 0; index < dry_count; ++index, rows.first += layer::extended_rows * block_lanes)
        thin(rows, ripen(rows, rows[layer::dry_share], p), total_m);
    return total_m;
}

/// Oxidation, with consolidation and shrinkage where they are switched on. All act on the column as the year found it.
template <class Real>
PEATVOX_FUNCTION Losses<Real> settle_layers(Lanes<Real> rows, int layer_count, ColumnLanes<Real> columns,
                                            const LossProfile<Real>& profile, const Parameters& p) {
    Losses<Real> losses;
    const int dry_count =
        p.consolidation || p.shrinkage
            ? weigh_layers(rows, layer_count, columns[column::mean_depth_m], columns[column::no_shrinkage_m], p)
            : 0;
    oxidise_compacting_layers(rows, layer_count, columns, profile, p, losses);
    if (p.consolidation) losses.consolidation_m = consolidate_layers(rows, layer_count);
    if (p.shrinkage) losses.shrinkage_m = shrink_layers(rows, dry_count, p);
    return losses;
}
