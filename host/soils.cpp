#include "host/soils.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/parallel.hpp"
#include "model/random.hpp"

namespace peatvox {
namespace {

constexpr float topsoil_m = 1.2F;
constexpr float inventory_depth_m = 0.8F;
constexpr float kept_depth_m = 5;
constexpr float slack_m = 1e-5F;
using Kind = Subsurface::Kind;

}  // namespace

Soils::Soils(const Scenario& scenario, const std::shared_ptr<Landscape>& landscape, Reporter& reporter)
    : landscape_(landscape),
      subsurface_(&landscape->subsurface()),
      materials_(scenario),
      lithology_(Lithology::most_likely),
      seed_(scenario.integer("subsurface.seed")),
      density_kg_m3_(scenario.number("oxidation.organic_density_kg_m3")),
      density_scale_(scenario.number("oxidation.density_scale")),
      peat_fraction_(scenario.single("subsurface.peatland_fraction") - 1e-6F),
      peatland_m_(scenario.single("subsurface.peatland_thickness_m") - slack_m),
      nir_peat_m_(scenario.single("ledger.nir_peat_m") - slack_m),
      reach_m_(scenario.single("oxidation.max_depth_m")),
      floor_fraction_(scenario.single("oxidation.min_organic_fraction")),
      consolidates_(scenario.flag("processes.consolidation")),
      shrinks_(scenario.flag("processes.shrinkage")),
      uses_atlantis_law_(scenario.text("oxidation.law") == "atlantis"),
      has_default_rate_(scenario.has("oxidation.atlantis_rate_kg_m3_day")),
      summaries_(subsurface_->cells.size()) {
    if (subsurface_->kind == Kind::geotop && scenario.text("subsurface.lithology") != "most-likely") {
        lithology_ = scenario.text("subsurface.lithology") == "expected" ? Lithology::expected : Lithology::sampled;
    }
    by_class_[lithoclass::peat] = organic(scenario.number("subsurface.peat_organic_fraction"));
    if (scenario.has("subsurface.organic_fraction_by_class")) {
        for (const auto& [code, fraction] : scenario.schedule("subsurface.organic_fraction_by_class").by_year) {
            if (code > lithoclass::highest)
                throw InputError(fmt::format("{} names lithoclass {}. GeoTOP's run from 0 to 10.",
                                             scenario.place("subsurface.organic_fraction_by_class"), code));
            by_class_[code] = organic(fraction);
        }
    }
    if (scenario.has("subsurface.organic_fraction_by_unit")) {
        for (const auto& [unit, fraction] : scenario.schedule("subsurface.organic_fraction_by_unit").by_year)
            peat_by_unit_.emplace_back(unit, organic(fraction));
    }
    if (scenario.has("subsurface.surface") && subsurface_->kind != Kind::atlantis)
        surface_m_ = landscape->field(scenario, "subsurface.surface", reporter);
    if (const auto blank = std::ranges::count_if(surface_m_.values, [](float level_m) { return std::isnan(level_m); });
        blank > 0) {
        reporter.warn(fmt::format("{} has no data in {} cells; they keep the top of their voxels.",
                                  scenario.place("subsurface.surface"), blank));
    }
    if (scenario.has("subsurface.soil_map")) {
        soil_map_ = landscape->soil_map(scenario, reporter);
        read_soil_profiles();
    }
    parallel_ranges(summaries_.size(), [&](std::size_t begin, std::size_t end) {
        std::vector<Horizon> scratch;
        for (std::size_t cell = begin; cell < end; ++cell) summarise(cell, scratch);
    });
}

Soils::Organic Soils::organic(double fraction) const {
    return {static_cast<float>(fraction), static_cast<float>(density_kg_m3_ * -std::expm1(-fraction / density_scale_))};
}

void Soils::read_soil_profiles() {
    soil_profiles_.resize(soil_map_->labels.size());
    for (std::size_t at = 0; at + 2 < soil_map_->table.size(); at += 3) {
        const float fraction = soil_map_->table[at + 2];
        soil_profiles_[static_cast<std::size_t>(soil_map_->table[at])].push_back(
            {std::min(soil_map_->table[at + 1], topsoil_m), organic(fraction),
             fraction >= peat_fraction_ ? lithoclass::peat : lithoclass::clay});
    }
    for (auto& profile : soil_profiles_) {
        float top_m = 0;
        float peat_m = 0;
        for (const SoilHorizon& horizon : profile) {
            if (horizon.lithoclass == lithoclass::peat) peat_m += horizon.bottom_m - top_m;
            top_m = horizon.bottom_m;
        }
        // Roots replenish the humus of mineral soils.
        for (SoilHorizon& horizon : profile) horizon.organic = peat_m >= peatland_m_ ? horizon.organic : Organic{};
    }
}

float Soils::surface_m(std::size_t cell) const {
    return std::isnan(surface_m_[cell]) ? subsurface_->top_m[cell] : surface_m_[cell];
}

const Material* Soils::material(std::size_t cell, Voxel voxel, std::uint8_t code) const {
    if (const Material* found = materials_.find(voxel.unit, code)) return found;
    throw InputError(
        fmt::format("{}: has no row for unit (geology) {} with lithoclass (lithology) {}, which the cell at {} holds. "
                    "Add one; a blank unit serves all units.",
                    materials_.path(), voxel.unit, code, subsurface_->cells.place(cell)));
}

Horizon Soils::voxel_horizon(std::size_t cell, std::size_t index, bool compacts) const {
    const Voxel voxel = subsurface_->voxels[index];
    const auto number = static_cast<std::uint16_t>(index - subsurface_->first_voxel[cell]);
    const std::uint8_t mineral_class = voxel.lithoclass == lithoclass::peat ? lithoclass::clay : voxel.lithoclass;
    Horizon horizon{.voxel = number, .lithoclass = voxel.lithoclass, .compacts = compacts};
    Organic content;
    if (subsurface_->kind == Kind::profile) {
        content = organic(subsurface_->organic_fraction[index]);
        if (voxel.lithoclass == lithoclass::none)
            horizon.lithoclass = content.fraction >= peat_fraction_ ? lithoclass::peat : lithoclass::clay;
    } else if (subsurface_->kind == Kind::atlantis) {
        horizon.material = material(cell, voxel, voxel.lithoclass);
        content = organic(horizon.material->organic_fraction);
        if (!std::isnan(horizon.material->bulk_kg_m3)) content.kg_m3 = content.fraction * horizon.material->bulk_kg_m3;
    } else {
        if (lithology_ != Lithology::most_likely) {
            bool is_peat = voxel.peat_percent > 0;
            if (lithology_ == Lithology::sampled && is_peat && voxel.peat_percent < 100) {
                // Keyed by the voxel's place in the country, so that a bbox changes no draw.
                const Point centre = subsurface_->cells.centre(cell);
                const auto level = std::lround(subsurface_->top_m[cell] / voxel_m) - number;
                is_peat = 100 * uniform_pair(seed_, RandomStream::lithology, std::lround(centre.x_m),
                                             std::lround(centre.y_m), level)[0] <
                          voxel.peat_percent;
            }
            horizon.lithoclass = is_peat ? lithoclass::peat : mineral_class;
            if (lithology_ == Lithology::expected && is_peat)
                horizon.share = static_cast<float>(voxel.peat_percent) / 100;
        }
        if (lithology_ != Lithology::expected || horizon.lithoclass == lithoclass::peat)
            content = by_class_[horizon.lithoclass];
        for (const auto& [unit, of_unit] : peat_by_unit_) {
            if (unit == voxel.unit && horizon.lithoclass == lithoclass::peat) content = of_unit;
        }
    }
    horizon.organic_fraction = content.fraction;
    horizon.organic_kg_m3 = content.kg_m3;
    const bool is_mechanical = compacts && (consolidates_ || shrinks_);
    if (horizon.material == nullptr &&
        (uses_atlantis_law_ || consolidates_ || shrinks_ || !materials_.path().empty())) {
        horizon.material = is_mechanical ? material(cell, voxel, horizon.lithoclass)
                                         : &materials_.find_or_built_in(voxel.unit, horizon.lithoclass);
        if (horizon.share < 1)
            horizon.rest = is_mechanical ? material(cell, voxel, mineral_class)
                                         : &materials_.find_or_built_in(voxel.unit, mineral_class);
    }
    return horizon;
}

void Soils::horizons(std::size_t cell, float depth_m, std::vector<Horizon>& found, bool joins_voxels) const {
    found.clear();
    const Subsurface& voxels = *subsurface_;
    const std::size_t first = voxels.first_voxel[cell];
    const std::size_t end = voxels.first_voxel[cell + 1];
    std::size_t holocene_end = end;
    if (voxels.kind == Kind::geotop && (consolidates_ || shrinks_)) {
        while (holocene_end > first && !is_holocene(voxels.voxels[holocene_end - 1].unit)) --holocene_end;
    }
    std::span<const SoilHorizon> soil;
    if (soil_map_ && soil_map_->codes[cell] != Cells::none) soil = soil_profiles_[soil_map_->codes[cell]];

    float top_m = 0;
    const auto add = [&](Horizon horizon, float thickness_m, std::uint16_t unit) {
        while (!soil.empty() && thickness_m > slack_m) {
            const SoilHorizon& upper = soil.front();
            const float part_m = std::min(thickness_m, upper.bottom_m - top_m);
            if (part_m > slack_m) {
                found.push_back({part_m, upper.organic.fraction, upper.organic.kg_m3, 1,
                                 &materials_.find_or_built_in(unit, upper.lithoclass), nullptr, horizon.voxel,
                                 upper.lithoclass, horizon.compacts});
                top_m += part_m;
                thickness_m -= part_m;
            }
            if (top_m > upper.bottom_m - 2 * slack_m) soil = soil.subspan(1);
        }
        horizon.thickness_m = thickness_m;
        top_m += thickness_m;
        if (thickness_m > slack_m) found.push_back(horizon);
    };

    // Positive: the surface lies above the voxels.
    float surplus_m = voxels.kind == Kind::geotop ? surface_m(cell) - voxels.top_m[cell] : 0;
    if (surplus_m > voxel_m) {
        add({.material = &materials_.find_or_built_in(0, lithoclass::made_ground), .compacts = holocene_end > first},
            surplus_m - voxel_m, 0);
        surplus_m = voxel_m;
    }
    const auto is_alike = [&](Voxel a, Voxel b) {
        return a.lithoclass == b.lithoclass && a.unit == b.unit &&
               (lithology_ == Lithology::most_likely || a.peat_percent == b.peat_percent);
    };
    bool can_repeat = false;
    Horizon repeated;
    for (std::size_t index = first; index < end && top_m < depth_m; ++index) {
        // Most voxels repeat the one above, whole.
        if (can_repeat && index < holocene_end && is_alike(voxels.voxels[index], voxels.voxels[index - 1])) {
            if (joins_voxels && found.back().thickness_m == voxel_m) {
                ++found.back().repeats;
            } else {
                found.push_back(repeated);
                found.back().voxel = index - first;
            }
            top_m += voxel_m;
            continue;
        }
        can_repeat = voxels.kind == Kind::geotop && lithology_ != Lithology::sampled && soil.empty();
        const float thickness_m = (voxels.thickness_m.empty() ? voxel_m : voxels.thickness_m[index]) + surplus_m;
        surplus_m = std::min(thickness_m, 0.0F);
        if (thickness_m <= slack_m) {
            can_repeat = false;
            continue;
        }
        repeated = voxel_horizon(cell, index, index < holocene_end);
        repeated.thickness_m = voxel_m;
        add(repeated, thickness_m, voxels.voxels[index].unit);
    }
}

void Soils::summarise(std::size_t cell, std::vector<Horizon>& scratch) {
    horizons(cell, INFINITY, scratch, true);
    SoilSummary& summary = summaries_[cell];
    const bool has_own_reach = uses_atlantis_law_ && !subsurface_->oxidation_depth_m.empty() &&
                               !std::isnan(subsurface_->oxidation_depth_m[cell]);
    const float reach_m = has_own_reach ? subsurface_->oxidation_depth_m[cell] : reach_m_;
    float top_m = 0;
    bool is_unbroken = false;
    float topsoil_peat_m = 0;
    float shallow_peat_m = 0;
    float organic_kg_m2 = 0;
    for (const Horizon& horizon : scratch) {
        const auto above_m = [&](float depth_m) {
            return std::clamp(depth_m - top_m, 0.0F, horizon.whole_m()) * horizon.share;
        };
        // Every reading of GeoTOP keeps this much, so the map is the same from a store.
        is_unbroken = is_peat(horizon) && (top_m < kept_depth_m - slack_m || is_unbroken) && horizon.share == 1 &&
                      lithology_ != Lithology::sampled;
        if (is_peat(horizon)) {
            summary.peat_m += is_unbroken && horizon.lithoclass == lithoclass::peat
                                  ? horizon.whole_m()
                                  : above_m(subsurface_->kind == Kind::geotop ? kept_depth_m : INFINITY);
            topsoil_peat_m += above_m(topsoil_m);
            shallow_peat_m += above_m(inventory_depth_m);
            organic_kg_m2 += above_m(topsoil_m) * horizon.organic_kg_m3;
        }
        const bool has_own_floor = horizon.material != nullptr && !std::isnan(horizon.material->min_organic_fraction);
        const bool can_oxidise =
            horizon.organic_fraction > (has_own_floor ? horizon.material->min_organic_fraction : floor_fraction_);
        if (can_oxidise && uses_atlantis_law_ && !has_default_rate_ &&
            std::isnan(horizon.material->atlantis_kg_m3_day)) {
            throw InputError(
                fmt::format("oxidation.law = \"atlantis\" has no rate for lithoclass {} in the cell at {}. Give "
                            "oxidation.atlantis_rate_kg_m3_day, or oxidation_rate in processes.parameters.",
                            horizon.lithoclass, subsurface_->cells.place(cell)));
        }
        const auto is_unripe = [](const Material* material) { return material != nullptr && material->ripening_n > 0; };
        summary.can_change |=
            (can_oxidise && top_m < reach_m - slack_m) ||
            (horizon.compacts &&
             (consolidates_ || (shrinks_ && (is_unripe(horizon.material) || is_unripe(horizon.rest)))));
        top_m += horizon.whole_m();
    }
    summary.is_missing = scratch.empty();
    summary.is_peatland = topsoil_peat_m >= peatland_m_;
    summary.has_thick_peat = summary.is_peatland && shallow_peat_m >= nir_peat_m_;
    summary.peat_kg_m3 = topsoil_peat_m > 0 ? organic_kg_m2 / topsoil_peat_m : 0;
}

}  // namespace peatvox
