#include "host/layer_cutter.hpp"

#include <algorithm>
#include <cmath>

namespace peatvox {
namespace {

constexpr float thin_m = 0.05F;
constexpr float thick_m = 0.5F;

int slice_count(float thickness_m, float most_m) {
    return std::max(1, static_cast<int>(thickness_m * (1 / most_m) + 0.999F));
}

}  // namespace

LayerCutter::LayerCutter(const Setup& setup, int year_count)
    : setup_(setup),
      parameters_(setup.parameters()),
      // Thick layers below the thin ones do enter the result, so there a shortened run must cut as the whole one does.
      years_(static_cast<float>(parameters_.extended ? setup.drivers.forcing.year_count : year_count)),
      atlantis_kg_m3_day_(setup.scenario.has("oxidation.atlantis_rate_kg_m3_day")
                              ? setup.scenario.single("oxidation.atlantis_rate_kg_m3_day")
                              : 0),
      is_mechanical_(parameters_.consolidation || parameters_.shrinkage),
      has_fill_(setup.scenario.flag("processes.fill")),
      merges_voxels_(!parameters_.extended && !setup.scenario.flag("output.voxels")) {}

void LayerCutter::append(const Horizon& horizon, float thickness_m, int count, std::vector<LayerRun>& runs) const {
    LayerRun& run = runs.emplace_back(LayerRun{{}, count, horizon.voxel, horizon.lithoclass});
    auto& rows = run.rows;
    const bool has_organic = horizon.organic_fraction > 0;
    const float active_m = has_organic || is_mechanical_ ? thickness_m * horizon.share : 0;
    rows[layer::thickness_m] = active_m;
    rows[layer::inert_m] = thickness_m - active_m;
    rows[layer::organic_kg_m2] = horizon.organic_kg_m3 * active_m;
    rows[layer::mineral_kg_m2] =
        has_organic ? rows[layer::organic_kg_m2] * (1 - horizon.organic_fraction) / horizon.organic_fraction : 0;
    rows[layer::rich_m_per_kg_m2] = horizon.organic_kg_m3 > 1e-15F ? 1 / horizon.organic_kg_m3 : 0;
    if (!parameters_.extended) return;
    rows[layer::floor_per_mineral] = parameters_.floor_per_mineral;
    if (horizon.material == nullptr) return;
    const Material& material = *horizon.material;
    if (!std::isnan(material.min_organic_fraction))
        rows[layer::floor_per_mineral] = material.min_organic_fraction / (1 - material.min_organic_fraction);
    rows[layer::atlantis_kg_m3_day] =
        std::isnan(material.atlantis_kg_m3_day) ? atlantis_kg_m3_day_ : material.atlantis_kg_m3_day;
    if (parameters_.consolidation && horizon.compacts) {
        rows[layer::dry_n_m2] = material.dry_n_m3 * active_m;
        rows[layer::submerged_n_m2] = (material.wet_n_m3 - water_weight_n_m3) * active_m;
        rows[layer::log_age_days] = static_cast<float>(material.log_initial_age_days());
        rows[layer::isotache_a] = material.a;
        rows[layer::isotache_c] = material.c;
        rows[layer::isotache_exponent] = static_cast<float>(material.isotache_exponent());
    }
    if (parameters_.shrinkage && horizon.compacts && material.ripening_n > 0) {
        rows[layer::ripening_n] = material.ripening_n;
        rows[layer::water_m3_kg] = static_cast<float>(material.water_m3_kg());
        rows[layer::solids_m3_kg] = static_cast<float>(material.solids_m3_kg());
    }
}

/// Where peat is a share of a voxel and the rest compacts too, each slice becomes two layers. Their order
/// alternates, so that neither lies higher on average.
void LayerCutter::append_slices(const Horizon& horizon, float thickness_m, int count,
                                std::vector<LayerRun>& runs) const {
    if (!is_mechanical_ || horizon.share == 1) return append(horizon, thickness_m, count, runs);
    Horizon peat = horizon;
    peat.share = 1;
    const Horizon rest{
        .material = horizon.rest, .voxel = horizon.voxel, .lithoclass = lithoclass::clay, .compacts = horizon.compacts};
    for (int half = 0; half < 2 * count; ++half) {
        const bool is_peat = half % 4 == 0 || half % 4 == 3;
        append(is_peat ? peat : rest, thickness_m * (is_peat ? horizon.share : 1 - horizon.share), 1, runs);
    }
}

int LayerCutter::cut(const Plan::Column& column, std::vector<LayerRun>& runs) {
    const Site& site = setup_.site;
    const Water& water = *site.water;
    const std::size_t cell = column.cell;
    const ForcingPlan::Extremes& extremes = setup_.drivers.extremes[setup_.plan->group_of(site, column)];
    float deepest_m = INFINITY;
    if (parameters_.mode == WaterMode::seasonal && water.level_area(cell) == Cells::none && water.yearly.empty() &&
        !has_fill_) {
        deepest_m = std::max(
            water.second_level_m[cell] + water.drought_drop_m[cell] - water.raise_m[cell] + extremes.deepening_m, 0.0F);
    }
    const float aerated_m = std::min(deepest_m, parameters_.max_depth_m);
    // No more can come up from below than the aerated soil can lose, and its lower part is only partly aerated.
    const float as_fully_aerated_m =
        std::min(deepest_m - std::min(deepest_m, parameters_.aeration_length_m) / 2, aerated_m);
    float thin_to_m = aerated_m + thin_m + (as_fully_aerated_m + thin_m / 4) * years_ * extremes.thinning_per_year;
    if (parameters_.extended) thin_to_m = std::max(thin_to_m, 1.5F);
    site.soils->horizons(cell, parameters_.extended ? INFINITY : thin_to_m, horizons_, merges_voxels_);

    const std::size_t first_run = runs.size();
    if (has_fill_)
        append({.material = &site.soils->materials().find_or_built_in(0, lithoclass::sand),
                .lithoclass = lithoclass::sand,
                .compacts = true},
               0, 1, runs);
    float top_m = 0;
    float inert_m = 0;
    for (const Horizon& horizon : horizons_) {
        if (!parameters_.extended && inert_m > aerated_m + thin_m) break;
        if (horizon.organic_fraction == 0 && !(is_mechanical_ && horizon.compacts)) {
            const bool follows_inert =
                !parameters_.extended && runs.size() > first_run && runs.back().rows[layer::thickness_m] == 0;
            if (follows_inert) {
                runs.back().rows[layer::inert_m] += horizon.whole_m();
            } else {
                append(horizon, horizon.whole_m(), 1, runs);
            }
            inert_m += horizon.whole_m();
        } else {
            const int slices_each = slice_count(horizon.thickness_m, thin_m);
            const int slices = slices_each * horizon.repeats;
            const float slice_m = horizon.thickness_m / static_cast<float>(slices_each);
            const int thin =
                top_m < thin_to_m
                    ? static_cast<int>(std::min(static_cast<float>(slices), (thin_to_m - top_m) / slice_m + 1))
                    : 0;
            if (thin > 0) append_slices(horizon, slice_m, thin, runs);
            if (thin < slices && parameters_.extended) {
                const float rest_m = slice_m * static_cast<float>(slices - thin);
                append_slices(horizon, rest_m / static_cast<float>(slice_count(rest_m, thick_m)),
                              slice_count(rest_m, thick_m), runs);
            }
            inert_m += horizon.whole_m() * (1 - horizon.share);
        }
        top_m += horizon.whole_m();
    }
    int count = 0;
    for (std::size_t run = first_run; run < runs.size(); ++run) count += runs[run].count;
    return count;
}

}  // namespace peatvox
