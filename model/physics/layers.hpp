// One year's pass over the layers of a column, with depths held fixed. No include guard: see all.hpp.

template <class Real>
struct Losses {
    Real organic_kg_m2;
    Real thinning_m;
    Real consolidation_m;
    Real shrinkage_m;
};

/// What the layers of a column need to know of its year.
template <class Real>
struct ColumnYear {
    WaterYear<Real> water;
    const float* samples;
    int sample_count;
    const float* temperature;
    float decay_per_year;
    bool decays_slowly;
};

/// How deep the last sample in use reaches, or all of them where they are in no order.
template <class Real>
PEATVOX_FUNCTION Real aerated_depth_m(const ColumnYear<Real>& year, const Parameters& p) {
    if (p.mode != WaterMode::seasonal) return lesser(year.water.deepest_m, Real(p.max_depth_m));
    const Real last_m =
        load<Real>(year.samples + (year.sample_count - 1) * block_lanes) * Real(1.000001F * p.aeration_length_m);
    return lesser(last_m, Real(p.max_depth_m));
}

/// Share of the oxidisable mass that a layer loses in the year.
template <class Real>
PEATVOX_FUNCTION Real oxidised_share(Real top_m, Real depth_taken_m, const ColumnYear<Real>& year,
                                     const Parameters& p) {
    Real depth_m = mul_add(depth_taken_m, Real(0.5F), top_m);
    const Real room_m = Real(p.max_depth_m) - top_m;
    const auto is_cut = room_m < depth_taken_m;
    Real decay(year.decay_per_year);
    if (any_lane(is_cut)) {
        const Real reach_m = greater(room_m, Real(0));
        depth_m = select(is_cut, mul_add(reach_m, Real(-0.5F), Real(p.max_depth_m)), depth_m);
        decay = select(is_cut, decay * reach_m / greater(depth_taken_m, Real(1e-20F)), decay);
    }
    decay =
        decay * (p.temperature_terms == short_temperature_terms
                     ? exposure<short_temperature_terms>(depth_m, year.samples, year.sample_count, year.temperature, p)
                     : exposure<long_temperature_terms>(depth_m, year.samples, year.sample_count, year.temperature, p));
    return year.decays_slowly ? slightly_decayed_share(decay) : decayed_share(decay);
}

/// Returns the loss as rounded, so that the carbon balance closes.
template <class Real>
PEATVOX_FUNCTION Real remove_organic(Lanes<Real> rows, Real loss_kg_m2, Losses<Real>& losses) {
    const Real organic_kg_m2 = rows[layer::organic_kg_m2];
    const Real left_kg_m2 = organic_kg_m2 - loss_kg_m2;
    const Real lost_kg_m2 = organic_kg_m2 - left_kg_m2;
    rows.set(layer::organic_kg_m2, left_kg_m2);
    losses.organic_kg_m2 = losses.organic_kg_m2 + lost_kg_m2;
    return lost_kg_m2;
}

template <class Real>
PEATVOX_FUNCTION Real oxidisable_kg_m2(Lanes<Real> rows, Real floor_per_mineral) {
    return greater(rows[layer::organic_kg_m2] - rows[layer::mineral_kg_m2] * floor_per_mineral, Real(0));
}

/// Seasonal samples run from deep to shallow, so on the way down they drop out one by one: below its own water
/// table a sample adds nothing. Returns false when none is left.
template <class Real>
PEATVOX_FUNCTION bool drop_drowned_samples(Real top_m, Real& limit_m, ColumnYear<Real>& year, const Parameters& p) {
    while (!any_lane(top_m < limit_m)) {
        if (p.mode != WaterMode::seasonal || --year.sample_count == 0) return false;
        limit_m = aerated_depth_m(year, p);
    }
    return true;
}

/// Oxidation alone, which stops at the lowest water table.
template <class Real>
PEATVOX_FUNCTION Losses<Real> oxidise_layers(Lanes<Real> rows, int layer_count, ColumnYear<Real> year,
                                             const Parameters& p) {
    Real limit_m = aerated_depth_m(year, p);
    Losses<Real> losses{Real(0), Real(0), Real(0), Real(0)};
    Real top_m(0);
    for (int index = 0; index < layer_count && drop_drowned_samples(top_m, limit_m, year, p); ++index) {
        const Real thickness_m = rows[layer::thickness_m];
        const Real depth_taken_m = thickness_m + rows[layer::inert_m];

        const Real loss_kg_m2 =
            oxidisable_kg_m2(rows, Real(p.floor_per_mineral)) * oxidised_share(top_m, depth_taken_m, year, p);
        const Real m_per_kg_m2 = thinning_m_per_kg_m2(thickness_m, rows[layer::organic_kg_m2],
                                                      rows[layer::mineral_kg_m2], rows[layer::rich_m_per_kg_m2], p);
        const Real thinning_m = m_per_kg_m2 * remove_organic(rows, loss_kg_m2, losses);
        rows.set(layer::thickness_m, greater(thickness_m - thinning_m, Real(0)));
        losses.thinning_m = losses.thinning_m + thinning_m;
        top_m = top_m + depth_taken_m;
        rows.first += layer::basic_rows * block_lanes;
    }
    return losses;
}

template <class Real>
PEATVOX_FUNCTION void set_initial_stress(Lanes<Real> rows, int layer_count, Real water_depth_m) {
    Overburden<Real> overburden{Real(0)};
    Real top_m(0);
    for (int index = 0; index < layer_count; ++index, rows.first += layer::extended_rows * block_lanes) {
        const Real dry_share = share_above(water_depth_m, top_m, rows[layer::thickness_m]);
        const Real stress_pa = overburden.descend(dry_share, rows[layer::dry_n_m2], rows[layer::submerged_n_m2]);
        rows.set(layer::stress_pa, select(rows[layer::thickness_m] > Real(0), stress_pa, Real(0)));
        top_m = top_m + rows[layer::thickness_m];
    }
}

/// Share of its thickness that a layer loses to consolidation and creep in a year.
template <class Real>
PEATVOX_FUNCTION Real consolidate(Lanes<Real> rows, Real stress_pa) {
    const Real old_stress_pa = rows[layer::stress_pa];  // 0 in fill that has just been placed
    const Real log_ratio = log_of_ratio(stress_pa, select(old_stress_pa > Real(0), old_stress_pa, stress_pa));
    const Real log_year_days(5.90058205F);
    Real log_age_days = rows[layer::log_age_days];
    const Real strain = isotache_strain(rows[layer::isotache_a], rows[layer::isotache_c],
                                        rows[layer::isotache_exponent], log_ratio, log_year_days, log_age_days);
    rows.set(layer::log_age_days, log_age_days);
    rows.set(layer::stress_pa, stress_pa);
    return decayed_share(strain);
}

template <class Real>
PEATVOX_FUNCTION Real ripen(Lanes<Real> rows, Real dry_share, const Parameters& p) {
    const Real n = rows[layer::ripening_n];
    const Real change = greater(n - Real(p.ripe_n), Real(0)) * Real(p.ripening_per_year) * dry_share;
    rows.set(layer::ripening_n, n - change);
    return shrinkage_share(shrinkage_factor(n, rows[layer::water_m3_kg], rows[layer::solids_m3_kg]) * change);
}

/// Oxidation by either law, with consolidation and shrinkage where they are switched on.
template <class Real>
PEATVOX_FUNCTION Losses<Real> settle_layers(Lanes<Real> rows, int layer_count, Lanes<Real> columns,
                                            const ColumnYear<Real>& year, const Parameters& p) {
    const Real limit_m =
        p.atlantis_law ? lesser(year.water.mean_m - columns[column::no_oxidation_m], columns[column::oxidation_depth_m])
                       : lesser(year.water.deepest_m, Real(p.max_depth_m));
    Losses<Real> losses{Real(0), Real(0), Real(0), Real(0)};
    Overburden<Real> overburden{Real(0)};
    Real top_m(0);
    for (int index = 0; index < layer_count; ++index, rows.first += layer::extended_rows * block_lanes) {
        Real thickness_m = rows[layer::thickness_m];
        const Real depth_taken_m = thickness_m + rows[layer::inert_m];
        const Real dry_share =
            any_lane(top_m < year.water.mean_m) ? share_above(year.water.mean_m, top_m, depth_taken_m) : Real(0);
        const Real dry_n_m2 = rows[layer::dry_n_m2];
        const Real submerged_n_m2 = rows[layer::submerged_n_m2];
        if (any_lane(top_m < limit_m)) {
            // Per metre of thickness, which compaction keeps changing.
            const Real organic_kg_m2 = rows[layer::organic_kg_m2];
            const Real share_per_kg_m2 = thinning_m_per_kg_m2(Real(1), organic_kg_m2, rows[layer::mineral_kg_m2],
                                                              Real(1) / greater(organic_kg_m2, Real(1e-20F)), p);
            const Real oxidisable = oxidisable_kg_m2(rows, rows[layer::floor_per_mineral]);
            const Real loss_kg_m2 =
                p.atlantis_law
                    ? lesser(oxidisable, atlantis_loss_kg_m2(rows[layer::atlantis_kg_m3_day],
                                                             thickness_m * share_above(limit_m, top_m, depth_taken_m),
                                                             Real(days_per_year)))
                    : oxidisable * oxidised_share(top_m, depth_taken_m, year, p);
            const Real share = lesser(share_per_kg_m2 * remove_organic(rows, loss_kg_m2, losses), Real(1));
            rows.set(layer::dry_n_m2, dry_n_m2 - dry_n_m2 * share);
            rows.set(layer::submerged_n_m2, submerged_n_m2 - submerged_n_m2 * share);
            losses.thinning_m = mul_add(thickness_m, share, losses.thinning_m);
            thickness_m = thickness_m - thickness_m * share;
        }
        if (p.consolidation) {
            const Real share = consolidate(rows, overburden.descend(dry_share, dry_n_m2, submerged_n_m2));
            losses.consolidation_m = mul_add(thickness_m, share, losses.consolidation_m);
            thickness_m = thickness_m - thickness_m * share;
        }
        if (p.shrinkage) {
            const Real share = ripen(rows, dry_share, p);
            losses.shrinkage_m = mul_add(thickness_m, share, losses.shrinkage_m);
            thickness_m = thickness_m - thickness_m * share;
        }
        rows.set(layer::thickness_m, thickness_m);
        top_m = top_m + depth_taken_m;
    }
    return losses;
}
