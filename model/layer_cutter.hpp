// Cuts a column into the layers that a run needs.
#pragma once

#include "model/column_start.hpp"

namespace peatvox {

inline constexpr float thin_layer_m = 0.05F;
/// Rich peat shrinks in step with its loss, and so stays alike within a thicker layer.
inline constexpr float rich_layer_m = 0.25F;
/// The same where it consolidates and may pass through the water table, at which stress bends.
inline constexpr float stressed_rich_layer_m = 0.1F;
/// Below the reach of the air, where soil only compacts.
inline constexpr float thick_layer_m = 0.5F;

/// Equal layers that lie on top of each other.
template <bool Extended>
struct LayerRun {
    float rows[layer::row_count(Extended)];
    int count;
    float organic_kg_m2;
    std::uint16_t voxel;
};

/// Cuts one column into thin layers, as deep as the run can bring soil within reach of the air. An extended run also
/// gets thick layers below those.
template <bool Extended>
class LayerCutter {
public:
    PEATVOX_FUNCTION LayerCutter(const ColumnSource& source, std::size_t cell, std::size_t group)
        : source_(source), p_(source.forcing.parameters), cell_(cell) {
        const ForcingExtremes extremes = source.forcing.extremes[group];
        const float deepest_m = deepest_water_m(extremes);
        aerated_m_ = smaller(deepest_m, p_.max_depth_m);
        // No more can come up from below than the aerated soil can lose, and its lower part is only partly aerated.
        const float as_fully_aerated_m = smaller(deepest_m - smaller(deepest_m, p_.aeration_length_m) / 2, aerated_m_);
        const float thinning =
            source.fixed_thinning > 0 ? source.fixed_thinning : source.cut_for_years * extremes.thinning_per_year;
        thin_to_m_ = aerated_m_ + margin_m + (as_fully_aerated_m + margin_m / 2) * thinning;
        if (Extended) thin_to_m_ = larger(thin_to_m_, 1.5F);
        // The bound above is generous; a third of it is what usually comes up.
        if (Extended && p_.consolidation) rich_from_m_ = aerated_m_ + 0.35F * (thin_to_m_ - aerated_m_);
    }

    /// Calls `take(run)` from the top down, and returns the number of layers.
    template <class Take>
    PEATVOX_FUNCTION int cut(Take take) const {
        if constexpr (Extended) {
            return cut_whole_column(take);
        } else {
            return cut_organic_soil(take);
        }
    }

private:
    /// The profile of the oxidised share runs on to the end of the slab in which the water ends.
    static constexpr float margin_m = 0.1F;

    /// Infinite where it is not known beforehand.
    [[nodiscard]] PEATVOX_FUNCTION float deepest_water_m(ForcingExtremes extremes) const {
        const WaterCells& water = source_.water;
        if (p_.mode != WaterMode::seasonal || water.level_area[cell_] != no_index || p_.has_yearly_maps ||
            p_.has_fill || source_.fixed_thinning > 0)
            return INFINITY;
        return larger(
            water.second_level_m[cell_] + water.drought_drop_m[cell_] - water.raise_m[cell_] + extremes.deepening_m,
            0.0F);
    }

    /// Mineral soil only takes up depth, so each stretch of it is one layer. None is needed at the bottom. Organic soil
    /// that the air never reaches is one layer too, where it can come into the topsoil and so count for peatland.
    template <class Take>
    PEATVOX_FUNCTION int cut_organic_soil(Take take) const {
        const float deepest_m = thin_to_m_ + larger(topsoil_m - aerated_m_, 0.0F);
        HorizonWalk walk(source_.soil, source_.ground, cell_, deepest_m, source_.joins_voxels);
        int count = 0;
        float top_m = 0;
        float inert_m = 0;
        float mineral_m = 0;
        for (Horizon horizon; inert_m <= larger(aerated_m_ + margin_m, topsoil_m) && walk.next(horizon);
             top_m += horizon.whole_m()) {
            if (horizon.organic_fraction == 0) {
                mineral_m += horizon.whole_m();
                inert_m += horizon.whole_m();
                continue;
            }
            const int each = slice_count(horizon.thickness_m, is_rich(horizon) ? rich_layer_m : thin_layer_m);
            const Slices thin = slices_above(inert_m <= aerated_m_ + margin_m ? thin_to_m_ : 0, top_m,
                                             horizon.thickness_m, each, horizon.repeats);
            const float rest_m = thin.thickness_m * static_cast<float>(each * horizon.repeats - thin.count);
            const bool has_rest = rest_m > 0 && top_m + horizon.whole_m() - rest_m < deepest_m;
            if (thin.count == 0 && !has_rest) break;
            if (mineral_m > 0) take(layers_of(Horizon{}, {mineral_m, 1}));
            if (thin.count > 0) take(layers_of(horizon, thin));
            if (has_rest) take(layers_of(horizon, {rest_m, 1}));
            count += thin.count + (mineral_m > 0 ? 1 : 0) + (has_rest ? 1 : 0);
            mineral_m = 0;
            inert_m += horizon.whole_m() * (1 - horizon.share);
        }
        return count;
    }

    template <class Take>
    PEATVOX_FUNCTION int cut_whole_column(Take take) const {
        int count = 0;
        if (p_.has_fill) {
            Horizon sand;
            sand.material = source_.soil.materials.find_or_built_in(0, lithoclass::sand);
            sand.compacts = true;
            take(layers_of(sand, {0, 1}));
            ++count;
        }
        HorizonWalk walk(source_.soil, source_.ground, cell_, INFINITY, source_.joins_voxels);
        float top_m = 0;
        for (Horizon horizon; walk.next(horizon); top_m += horizon.whole_m())
            count += cut_horizon(horizon, top_m, take);
        return count;
    }

    /// From the top: slices near the water table, others within reach of the air, and thick ones. Each kind first ends
    /// the voxel that it is in.
    template <class Take>
    PEATVOX_FUNCTION int cut_horizon(const Horizon& horizon, float top_m, Take take) const {
        int count = 0;
        const bool is_inert = horizon.organic_fraction == 0 && !(source_.soil.is_mechanical() && horizon.compacts);
        float rest_m = 0;
        int voxels = horizon.repeats;
        for (int part = 0; part < 6 && (voxels > 0 || rest_m > 0); ++part) {
            const int kind = part / 2;
            const bool is_rest = part % 2 == 0;
            if ((is_rest ? rest_m == 0 : rest_m > 0) || (is_inert && kind < 2)) continue;
            const float stretch_m = is_rest ? rest_m : horizon.thickness_m;
            const int stretches = is_rest ? 1 : voxels;
            const float from_m = top_m + horizon.thickness_m * static_cast<float>(horizon.repeats - voxels) - rest_m;
            const float most_m = kind == 2           ? thick_layer_m
                                 : !is_rich(horizon) ? thin_layer_m
                                 : kind == 0         ? stressed_rich_layer_m
                                                     : rich_layer_m;
            const int each = is_inert ? 1 : slice_count(stretch_m, most_m);
            const Slices slices = slices_above(kind == 0   ? rich_from_m_
                                               : kind == 1 ? thin_to_m_
                                                           : INFINITY,
                                               from_m, stretch_m, each, stretches);
            count += take_slices(horizon, slices, is_inert, take);
            const int left = each * stretches - slices.count;
            if (!is_rest) voxels = left / each;
            rest_m = slices.thickness_m * static_cast<float>(is_rest ? left : left % each);
        }
        return count;
    }

    struct Slices {
        float thickness_m;
        int count;
    };

    PEATVOX_FUNCTION static int slice_count(float thickness_m, float most_m) {
        return larger(1, static_cast<int>(thickness_m * (1 / most_m) + 0.999F));
    }

    [[nodiscard]] PEATVOX_FUNCTION bool is_split(const Horizon& horizon) const {
        return Extended && source_.soil.is_mechanical() && horizon.share < 1;
    }

    /// Not peat that is split from the rest of its slice, which must lie evenly through the voxel.
    [[nodiscard]] PEATVOX_FUNCTION bool is_rich(const Horizon& horizon) const {
        return horizon.organic_fraction >= p_.rich_layer_fraction && !is_split(horizon);
    }

    /// Cuts some like stretches of soil from `top_m` down into `each` slices apiece, and takes those that begin above a
    /// depth.
    PEATVOX_FUNCTION static Slices slices_above(float depth_m, float top_m, float stretch_m, int each, int stretches) {
        const float slice_m = stretch_m / static_cast<float>(each);
        if (top_m >= depth_m) return {slice_m, 0};
        return {slice_m,
                static_cast<int>(smaller(static_cast<float>(each * stretches), (depth_m - top_m) / slice_m + 1))};
    }

    /// Where peat is a share of a voxel and the rest compacts too, each slice becomes two layers. Their order
    /// alternates, so that neither lies higher on average.
    template <class Take>
    PEATVOX_FUNCTION int take_slices(const Horizon& horizon, Slices slices, bool is_inert, Take take) const {
        const bool splits = !is_inert && is_split(horizon);
        const int runs = splits ? 2 * slices.count : smaller(slices.count, 1);
        for (int run = 0; run < runs; ++run) {
            Horizon part = horizon;
            Slices own = slices;
            if (splits) {
                const bool is_peat = run % 4 == 0 || run % 4 == 3;
                own = {slices.thickness_m * (is_peat ? horizon.share : 1 - horizon.share), 1};
                part.share = 1;
                if (!is_peat) {
                    part.organic_fraction = part.organic_kg_m3 = 0;
                    part.material = horizon.rest;
                }
            }
            take(layers_of(part, own));
        }
        return splits ? runs : slices.count;
    }

    [[nodiscard]] PEATVOX_FUNCTION LayerRun<Extended> layers_of(const Horizon& horizon, Slices slices) const {
        const bool has_organic = horizon.organic_fraction > 0;
        const float active_m =
            has_organic || (Extended && source_.soil.is_mechanical()) ? slices.thickness_m * horizon.share : 0;
        LayerRun<Extended> run{{}, slices.count, horizon.organic_kg_m3 * active_m, horizon.voxel};
        const float mineral_kg_m2 =
            has_organic ? run.organic_kg_m2 * (1 - horizon.organic_fraction) / horizon.organic_fraction : 0;
        const float floor_kg_m2 = smaller(run.organic_kg_m2, mineral_kg_m2 * floor_per_mineral(horizon));
        run.rows[layer::whole_m] = slices.thickness_m;
        run.rows[layer::oxidisable_kg_m2] = run.organic_kg_m2 - floor_kg_m2;
        run.rows[layer::mineral_kg_m2] = mineral_kg_m2;
        run.rows[layer::rich_m_per_kg_m2] = horizon.organic_kg_m3 > 1e-15F ? 1 / horizon.organic_kg_m3 : 0;
        run.rows[layer::inert_m] = slices.thickness_m - active_m;
        if constexpr (Extended) {
            run.rows[layer::floor_kg_m2] = floor_kg_m2;
            if (horizon.material != nullptr) set_material(*horizon.material, horizon.compacts, active_m, run.rows);
        }
        return run;
    }

    [[nodiscard]] PEATVOX_FUNCTION float floor_per_mineral(const Horizon& horizon) const {
        if (!Extended || horizon.material == nullptr) return p_.floor_per_mineral;
        const float fraction = horizon.material->min_organic_fraction;
        return given_or(fraction / (1 - fraction), p_.floor_per_mineral);
    }

    PEATVOX_FUNCTION void set_material(const MaterialRow& material, bool compacts, float active_m, float* rows) const {
        rows[layer::atlantis_kg_m3_day] = given_or(material.atlantis_kg_m3_day, p_.atlantis_kg_m3_day);
        if (p_.consolidation && compacts) {
            rows[layer::dry_n_m2] = material.dry_n_m3 * active_m;
            rows[layer::submerged_n_m2] = (material.wet_n_m3 - water_weight_n_m3) * active_m;
            rows[layer::log_age_days] = material.log_age_days;
            rows[layer::isotache_a] = material.a;
            rows[layer::isotache_c] = material.c;
            rows[layer::isotache_exponent] = material.exponent;
        }
        if (p_.shrinkage && compacts && material.ripening_n > 0) {
            rows[layer::ripening_n] = material.ripening_n;
            rows[layer::water_m3_kg] = material.bound_water_m3_kg;
            rows[layer::solids_m3_kg] = material.solid_m3_kg;
        }
    }

    const ColumnSource& source_;
    const Parameters& p_;
    std::size_t cell_;
    float aerated_m_, thin_to_m_;
    float rich_from_m_ = 0;  ///< from where rich peat is not expected to pass through the water table
};

/// Cuts a column again beside its layers as they are now, and calls `take(voxel, kg/m2)` with what each layer has lost.
template <bool Extended, class Take>
PEATVOX_FUNCTION void for_each_layer_loss(const ColumnSource& source, std::size_t cell, std::size_t group,
                                          const float* layers, Take take) {
    const float* left_kg_m2 = layers + layer::oxidisable_kg_m2 * block_lanes;
    LayerCutter<Extended>(source, cell, group).cut([&](const LayerRun<Extended>& run) {
        for (int index = 0; index < run.count; ++index, left_kg_m2 += layer::row_count(Extended) * block_lanes)
            take(run.voxel, run.rows[layer::oxidisable_kg_m2] - *left_kg_m2);
    });
}

PEATVOX_FUNCTION int count_layers(const ColumnSource& source, std::size_t cell, std::size_t group) {
    return source.forcing.parameters.extended
               ? LayerCutter<true>(source, cell, group).cut([](const LayerRun<true>&) {})
               : LayerCutter<false>(source, cell, group).cut([](const LayerRun<false>&) {});
}

}  // namespace peatvox
