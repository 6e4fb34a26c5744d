// Effective stress, consolidation with creep, and shrinkage of one layer. No include guard: see all.hpp.

/// Walks down a column, adding up what each layer weighs above and under water.
template <class Real>
struct Overburden {
    Real above_pa;

    /// Mean effective stress in the next layer, of which `dry_share` lies above the water table.
    PEATVOX_FUNCTION Real descend(Real dry_share, Real dry_n_m2, Real submerged_n_m2) {
        const Real buoyancy_n_m2 = dry_n_m2 - submerged_n_m2;
        const Real dry_load_share = dry_share * mul_add(dry_share, Real(-0.5F), Real(1));
        const Real own_pa = mul_add(dry_load_share, buoyancy_n_m2, Real(0.5F) * submerged_n_m2);
        const Real stress_pa = greater(above_pa + own_pa, Real(10));
        above_pa = above_pa + mul_add(dry_share, buoyancy_n_m2, submerged_n_m2);
        return stress_pa;
    }

    /// The same for a layer that lies wholly under water.
    PEATVOX_FUNCTION Real descend(Real submerged_n_m2) {
        const Real stress_pa = greater(mul_add(Real(0.5F), submerged_n_m2, above_pa), Real(10));
        above_pa = above_pa + submerged_n_m2;
        return stress_pa;
    }
};

template <class Real>
PEATVOX_FUNCTION Real share_above(Real level_m, Real top_m, Real thickness_m) {
    return clamp01((level_m - top_m) / greater(thickness_m, Real(1e-9F)));
}

/// ln((1 + u) / (1 - u)) for |u| up to 0.1. It keeps its digits where the ratio is all but 1.
template <class Real>
PEATVOX_FUNCTION Real twice_artanh(Real u) {
    const Real uu = u * u;
    return u * mul_add(uu, mul_add(uu, Real(2.0F / 5), Real(2.0F / 3)), Real(2));
}

template <class Real>
PEATVOX_FUNCTION Real log_of_ratio(Real above, Real below) {
    const Real u = (above - below) * inverse(above + below);
    const auto is_far = u * u > Real(0.01F);
    return any_lane(is_far) ? select(is_far, logarithm(above / below), twice_artanh(u)) : twice_artanh(u);
}

/// Natural strain of the a-b-c isotache model over one step. `exponent` is (b - a) / c, and 0 without creep;
/// `log_ratio` is ln of the new stress over the old. As in Atlans.jl (Deltares):
///
///     loaded age = age * (old stress / new stress)^exponent        age <- loaded age + step
///     strain = a * ln(new stress / old stress) + c * ln(age / loaded age)
///
/// The intrinsic age is carried as its logarithm, because the power underflows in `float`.
template <class Real>
PEATVOX_FUNCTION Real isotache_strain(Real a, Real c, Real exponent, Real log_ratio, Real log_step_days,
                                      Real& log_age_days) {
    const Real log_loaded_age = mul_take(exponent, log_ratio, log_age_days);
    const Real gap = log_step_days - log_loaded_age;
    const Real ageing =  // ln(1 + e^gap)
        greater(gap, Real(0)) + log_of_one_plus(exponential(greater(minus_magnitude(gap), Real(-40))));
    log_age_days = log_loaded_age + ageing;
    return mul_add(a, log_ratio, c * ageing);
}

/// Relative change in volume per unit of the ripening value n, as in Atlans.jl (Deltares): water / (n * water +
/// solids). `Material` works those two volumes out from the fractions of clay and organic matter.
template <class Real>
PEATVOX_FUNCTION Real shrinkage_factor(Real ripening_n, Real water_m3_kg, Real solids_m3_kg) {
    return water_m3_kg / greater(mul_add(ripening_n, water_m3_kg, solids_m3_kg), Real(1e-12F));
}

/// (1 + volume_loss)^(1/3) - 1, as a series: a year takes a few percent at most.
template <class Real>
PEATVOX_FUNCTION Real shrinkage_share(Real volume_loss) {
    return volume_loss * mul_add(volume_loss, mul_add(volume_loss, Real(5.0F / 81), Real(-1.0F / 9)), Real(1.0F / 3));
}
