// One year of one column, or of one vector of columns. No include guard: see all.hpp.

/// Lowers the water level after the land, and returns how far it then stands above its given depth.
template <class Real>
PEATVOX_FUNCTION Real follow_subsidence(Lanes<Real> columns, Real indexation) {
    const Real followed_m =
        select(columns[column::in_level_area] > Real(0), columns[column::area_sunk_m], columns[column::sunk_m]);
    columns.add(column::level_drop_m, indexation * (followed_m - columns[column::followed_m]));
    columns.set(column::followed_m, followed_m);
    return columns[column::sunk_m] - columns[column::level_drop_m];
}

/// The top layer is kept empty for the fill. The surface rises and the water stays where it was.
template <class Real>
PEATVOX_FUNCTION void place_fill(Lanes<Real> top_layer, Lanes<Real> columns, const Parameters& p) {
    const Real fill_m = columns[column::fill_m];
    top_layer.set(layer::thickness_m, fill_m);
    top_layer.set(layer::dry_n_m2, fill_m * Real(p.fill_dry_n_m3));
    top_layer.set(layer::submerged_n_m2, fill_m * Real(p.fill_submerged_n_m3));
    top_layer.set(layer::stress_pa, Real(0));
    columns.add(column::water_depth_m, fill_m);
}

template <class Real, bool Extended>
PEATVOX_FUNCTION void advance_year(const BatchView& batch, const ForcingView& forcing, std::ptrdiff_t block_index,
                                   std::ptrdiff_t lane, int year_index) {
    const Parameters& p = forcing.parameters;
    const Block block = batch.blocks[block_index];
    const YearForcing& year = forcing.years[block.group * forcing.year_count + year_index];
    const Lanes<Real> columns{batch.columns + block_index * batch.column_rows * block_lanes + lane};
    const Lanes<Real> layers{batch.layers + block.first_layer_value + lane};
    if (year.is_submerged) {
        for (int row = 0; row <= column::mean_depth_m; ++row) columns.set(row, Real(0));
        return;
    }

    Real indexation = columns[column::indexation];
    Real lift_m = adjusted(columns[column::raise_m], year.raise_m);
    Real deep_m = columns[column::deep_m_year];
    if (batch.yearly != nullptr) {
        const float* rows =
            batch.yearly + (block_index * forcing.year_count + year_index) * yearly::rows * block_lanes + lane;
        lift_m = lift_m + load<Real>(rows + yearly::stage_m * block_lanes);
        indexation = indexation + load<Real>(rows + yearly::indexation * block_lanes);
        deep_m = deep_m + load<Real>(rows + yearly::deep_m * block_lanes);
    }
    if (year.places_fill) columns.set(column::placed_fill_m, columns[column::fill_m]);
    lift_m =
        lift_m + follow_subsidence(columns, adjusted(indexation, year.indexation)) - columns[column::placed_fill_m];
    if (Extended && year.places_fill && !year.is_first) place_fill(layers, columns, p);

    const Real drop_m = adjusted(columns[column::drought_drop_m], year.drought_drop_m);
    ColumnYear<Real> state{
        {Real(0), Real(0)},  columns.first + column::first_sample * block_lanes,
        p.samples,           forcing.temperature + (year.days - 365) * p.samples * p.temperature_terms,
        year.decay_per_year, year.decays_slowly};
    if (p.mode == WaterMode::seasonal) {
        state.water = seasonal_water(columns, lift_m, drop_m, forcing);
    } else if (p.mode == WaterMode::ditch) {
        state.water = ditch_water(columns, lift_m, year, forcing);
    } else {
        const float* depths_m =
            batch.series + (block_index * batch.series_years + year.series_year) * periods_per_year * block_lanes;
        state.water = series_water(columns, lift_m, depths_m + lane, p);
    }

    Losses<Real> losses{Real(0), Real(0), Real(0), Real(0)};
    if constexpr (Extended) {
        if (year.is_first) {
            // The soil starts at rest under the water table as given, so a first-year measure is a load step.
            if (p.consolidation)
                set_initial_stress(layers, block.layer_count, state.water.mean_m + lift_m - Real(0.5F) * drop_m);
            const Real water_depth_m = columns[column::water_depth_m];
            if (year.places_fill) place_fill(layers, columns, p);
            columns.set(column::water_depth_m, water_depth_m);
        }
        losses = settle_layers(layers, block.layer_count, columns, state, p);
        columns.set(column::consolidation_mm, losses.consolidation_m * Real(1000));
        columns.set(column::shrinkage_mm, losses.shrinkage_m * Real(1000));
        columns.set(column::deep_mm, deep_m * Real(1000));
        columns.add(column::consolidated_m, losses.consolidation_m);
        columns.add(column::shrunk_m, losses.shrinkage_m);
        columns.add(column::deep_sunk_m, deep_m);
        columns.add(column::sunk_m, losses.consolidation_m + losses.shrinkage_m + deep_m);
    } else {
        losses = oxidise_layers(layers, block.layer_count, state, p);
    }
    columns.add(column::sunk_m, losses.thinning_m);
    columns.set(column::oxidation_t_ha, losses.organic_kg_m2 * Real(p.t_co2_ha_per_kg_m2));
    columns.set(column::thinning_mm, losses.thinning_m * Real(1000));
    columns.set(column::mean_depth_m, state.water.mean_m);
    store_wetness(state.water.mean_m, columns[column::is_peatland], columns.first + column::flooded_share * block_lanes,
                  block_lanes, p);
}

/// Adds `sign` times the organic mass that some neighbouring lanes hold now, for the carbon balance.
template <int LaneCount>
PEATVOX_FUNCTION void add_organic_stock(const BatchView& batch, std::size_t position, bool extended, double sign,
                                        double* sums_kg_m2) {
    const Block block = batch.blocks[position / block_lanes];
    const std::ptrdiff_t stride = (extended ? layer::extended_rows : layer::basic_rows) * block_lanes;
    const float* organic_kg_m2 =
        batch.layers + block.first_layer_value + layer::organic_kg_m2 * block_lanes + position % block_lanes;
    double stock_kg_m2[LaneCount] = {};
    for (int index = 0; index < block.layer_count; ++index, organic_kg_m2 += stride) {
        for (int lane = 0; lane < LaneCount; ++lane) stock_kg_m2[lane] += organic_kg_m2[lane];
    }
    for (int lane = 0; lane < LaneCount; ++lane) sums_kg_m2[position + lane] += sign * stock_kg_m2[lane];
}
