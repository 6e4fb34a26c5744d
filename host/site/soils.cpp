#include "host/site/soils.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/large_array.hpp"
#include "base/parallel.hpp"

namespace peatvox {
namespace {

using Kind = Subsurface::Kind;

SoilRules read_soil_rules(const SoilSettings& settings, const Subsurface& subsurface) {
    const Grid& grid = subsurface.cells.grid();
    // Blocks that lie anywhere make the correlation fall evenly to zero at their size. The shifts keep all places
    // positive.
    const std::int32_t block_m = std::max(settings.correlation_m, 1);
    const auto block_cm = static_cast<std::int32_t>(std::lround(100 * settings.vertical_correlation_m));
    const auto shift = [&](std::int32_t size, std::uint32_t axis) {
        return size > 1 ? static_cast<std::int32_t>(
                              1e7 + size * uniform_pair(settings.seed, RandomStream::block_shift, axis, 0).first)
                        : 0;
    };
    return {.kind = subsurface.kind,
            .lithology = subsurface.kind == Kind::geotop ? settings.lithology : Lithology::most_likely,
            .seed = static_cast<std::uint32_t>(settings.seed),
            .west_m = grid.west_m,
            .south_m = grid.south_m,
            .cell_m = grid.cell_m,
            .grid_columns = static_cast<std::uint32_t>(grid.columns),
            .voxel_west_m = subsurface.voxel_grid().west_m,
            .voxel_south_m = subsurface.voxel_grid().south_m,
            .voxel_side_m = subsurface.voxel_grid().cell_m,
            .block_m = block_m,
            .block_cm = block_cm,
            .shift_x_m = shift(block_m, 0),
            .shift_y_m = shift(block_m, 1),
            .shift_cm = shift(block_cm, 2),
            .peat_fraction = settings.peatland_fraction - 1e-6F,
            .peatland_m = settings.peatland_thickness_m - depth_slack_m,
            .nir_peat_m = settings.nir_peat_m - depth_slack_m,
            .reach_m = settings.max_depth_m,
            .floor_fraction = settings.min_organic_fraction,
            .consolidates = settings.materials.consolidates,
            .shrinks = settings.materials.shrinks.value,
            .uses_atlantis_law = settings.uses_atlantis_law};
}

/// Most of the country has soil, but none that can change. Its summary is the empty one, without a walk.
class PlainMineralTest {
public:
    PlainMineralTest(const SoilRules& rules, const GroundCells& ground)
        : ground_(ground),
          applies_(rules.kind == Kind::geotop && !rules.needs_materials()),
          chance_mask_(rules.lithology != Lithology::most_likely ? 0xFF : 0) {
        for (std::size_t code = 0; code < is_organic_.size(); ++code)
            is_organic_[code] = code == lithoclass::peat || rules.by_class[code].fraction > 0 ? 1 : 0;
    }

    bool operator()(std::size_t cell) const {
        const std::span voxels(ground_.voxels + ground_.first_voxel[cell], ground_.voxels + ground_.end_voxel[cell]);
        if (!applies_ || voxels.empty() || ground_.soil_profile[cell] != no_index) return false;
        if (ground_.top_m[cell] - ground_.surface_m[cell] > voxel_m * static_cast<float>(voxels.size() - 1))
            return false;
        return std::ranges::none_of(voxels, [&](Voxel voxel) {
            return (is_organic_[voxel.lithoclass] | (voxel.peat_percent & chance_mask_)) != 0;
        });
    }

private:
    const GroundCells& ground_;
    bool applies_;
    std::uint8_t chance_mask_;
    std::array<std::uint8_t, 256> is_organic_{};
};

constexpr double farthest_profile_m = 500;  // a centimetre at the soil map's scale

std::uint32_t nearest_code(const std::vector<std::uint32_t>& codes, const Cells& cells, std::uint32_t cell) {
    const Point from = cells.centre(cell);
    const Grid near = grid_over({from.x_m - farthest_profile_m, from.y_m - farthest_profile_m,
                                 from.x_m + farthest_profile_m, from.y_m + farthest_profile_m},
                                cells.grid(), cells.grid().cell_m);
    double least_m2 = farthest_profile_m * farthest_profile_m;
    std::uint32_t code = Cells::none;
    for (std::uint32_t index = 0; index < near.size(); ++index) {
        const std::uint32_t first = cells.at(near.centre(index));
        for (std::uint32_t other = first; first != Cells::none && other < cells.pieces_of(first).second; ++other) {
            if (codes[other] == Cells::none || squared_distance_m2(from, cells.centre(other)) >= least_m2) continue;
            least_m2 = squared_distance_m2(from, cells.centre(other));
            code = codes[other];
        }
    }
    return code;
}

}  // namespace

Soils::Soils(const SoilSettings& settings, const std::shared_ptr<Landscape>& landscape, Reporter& reporter)
    : landscape_(landscape),
      subsurface_(&landscape->subsurface()),
      materials_(settings.materials, *subsurface_),
      rules_(read_soil_rules(settings, *subsurface_)),
      lacks_default_rate_(rules_.uses_atlantis_law && !settings.has_atlantis_rate),
      summaries_(large_array<SoilSummary>(subsurface_->cells.size())) {
    if (!materials_.warning().empty()) reporter.warn(materials_.warning());
    const OrganicDensity density(settings.materials);
    read_organic_contents(settings, density);
    if (settings.surface.is_given && subsurface_->kind != Kind::atlantis)
        surface_m_ = landscape->field(settings.surface, reporter);
    if (const auto blank = parallel_count(
            surface_m_.values.size(),
            [&](std::size_t cell) { return std::isnan(surface_m_.values[cell]) && !is_from_soil_map(cell); });
        blank > 0) {
        reporter.warn(fmt::format("{} has no data in {} cells; they keep the top of their voxels.",
                                  settings.surface.place, blank));
    }
    if (settings.soil_map.is_given) {
        soil_map_ = landscape->soil_map(settings, reporter);
        read_soil_profiles(density);
        if (subsurface_->has_soil_columns && landscape->region_pieces())
            borrow_profiles(landscape->region_pieces()->codes, settings.soil_map.place, reporter);
        if (settings.peat_thickness_m.is_given && subsurface_->has_soil_columns)
            find_profile_bases(landscape->field(settings.peat_thickness_m, reporter), settings.peat_thickness_m.place,
                               reporter);
    }
    parallel_ranges(summaries_.size(), [&](std::size_t begin, std::size_t end) { summarise(begin, end); });
}

void Soils::read_organic_contents(const SoilSettings& settings, const OrganicDensity& density) {
    by_class_.resize(256);
    by_class_[lithoclass::peat] = density.at(settings.peat_organic_fraction);
    for (const auto& [code, fraction] : settings.organic_fraction_by_class.value) {
        if (code > lithoclass::highest)
            throw InputError(fmt::format("{} names lithoclass {}. GeoTOP's run from 0 to 10.",
                                         settings.organic_fraction_by_class.place.text, code));
        by_class_[code] = density.at(fraction);
    }
    for (const auto& [unit, fraction] : settings.organic_fraction_by_unit)
        peat_by_unit_.push_back({static_cast<std::uint32_t>(unit), density.at(fraction)});
    for (const float fraction : subsurface_->organic_fraction) by_voxel_.push_back(density.at(fraction));
}

void Soils::read_soil_profiles(const OrganicDensity& density) {
    std::vector<std::vector<ProfileHorizon>> profiles(soil_map_->labels.size());
    for (std::size_t at = 0; at + 2 < soil_map_->table.size(); at += 3) {
        const float fraction = soil_map_->table[at + 2];
        profiles[static_cast<std::size_t>(soil_map_->table[at])].push_back(
            {std::min(soil_map_->table[at + 1], topsoil_m), density.at(fraction),
             fraction >= rules_.peat_fraction ? lithoclass::peat : lithoclass::clay});
    }
    first_profile_horizon_ = {0};
    for (const auto& profile : profiles) {
        float top_m = 0;
        float peat_m = 0;
        for (const ProfileHorizon& horizon : profile) {
            if (horizon.lithoclass == lithoclass::peat) peat_m += horizon.bottom_m - top_m;
            top_m = horizon.bottom_m;
        }
        for (ProfileHorizon horizon : profile) {
            if (peat_m < rules_.peatland_m) horizon.organic = {};  // roots replenish the humus of mineral soils
            profile_horizons_.push_back(horizon);
        }
        first_profile_horizon_.push_back(profile_horizons_.size());
    }
}

void Soils::borrow_profiles(const std::vector<std::uint32_t>& regions, const std::string& place, Reporter& reporter) {
    const Cells& cells = subsurface_->cells;
    const auto mended = std::make_shared<AlignedMap>(*soil_map_);
    double borrowed_ha = 0;
    for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
        if (soil_map_->codes[cell] != Cells::none || regions[cell] == Cells::none || !is_from_soil_map(cell)) continue;
        mended->codes[cell] = nearest_code(soil_map_->codes, cells, cell);
        borrowed_ha += mended->codes[cell] != Cells::none ? cells.area_ha(cell) : 0;
    }
    soil_map_ = mended;
    if (borrowed_ha > 0)
        reporter.warn(
            fmt::format("{} has no profile for {:.6g} ha within the regions. That land takes the nearest one, from at "
                        "most {} m away.",
                        place, borrowed_ha, farthest_profile_m));
}

void Soils::find_profile_bases(const Field& peat_m, const std::string& place, Reporter& reporter) {
    profile_base_m_.assign(summaries_.size(), soil_column_m);
    double blank_ha = 0;
    for (std::size_t cell = 0; cell < summaries_.size(); ++cell) {
        const std::uint32_t profile = soil_map_->codes[cell];
        if (profile == Cells::none || !is_from_soil_map(cell)) continue;
        float depth_m = 0;
        float seen_m = 0;
        for (std::uint32_t at = first_profile_horizon_[profile]; at < first_profile_horizon_[profile + 1]; ++at) {
            const ProfileHorizon& horizon = profile_horizons_[at];
            seen_m += horizon.lithoclass == lithoclass::peat ? horizon.bottom_m - depth_m : 0;
            depth_m = horizon.bottom_m;
        }
        if (depth_m == 0 || profile_horizons_[first_profile_horizon_[profile + 1] - 1].lithoclass != lithoclass::peat)
            continue;
        blank_ha += std::isnan(peat_m[cell]) ? subsurface_->cells.area_ha(cell) : 0;
        if (!std::isnan(peat_m[cell])) profile_base_m_[cell] = depth_m + std::max(peat_m[cell] - seen_m, 0.0F);
    }
    if (blank_ha > 0)
        reporter.warn(fmt::format("{} has no data on {:.6g} ha of deep peat, which goes on to {} m there.", place,
                                  blank_ha, soil_column_m));
}

SoilRules Soils::rules() const {
    SoilRules rules = rules_;
    rules.by_class = by_class_;
    rules.peat_by_unit = peat_by_unit_;
    rules.first_profile_horizon = first_profile_horizon_;
    rules.profile_horizons = profile_horizons_;
    rules.materials = materials_.table();
    return rules;
}

GroundCells Soils::ground() const {
    return {.first_voxel = subsurface_->first_voxel.data(),
            .end_voxel = subsurface_->voxel_ends(),
            .voxels = subsurface_->voxels.data(),
            .thickness_m = subsurface_->thickness_m.empty() ? nullptr : subsurface_->thickness_m.data(),
            .organic = by_voxel_.empty() ? nullptr : by_voxel_.data(),
            .material = materials_.row_of_voxel().empty() ? nullptr : materials_.row_of_voxel().data(),
            .top_m = per_cell(subsurface_->top_m, 0),
            .surface_m = surface_m_.view(),
            .oxidation_depth_m = per_cell(subsurface_->oxidation_depth_m, NAN),
            .grid_index = per_cell(subsurface_->cells.indices(), 0),
            .soil_profile = {soil_map_ ? soil_map_->codes.data() : nullptr, no_index},
            .profile_base_m = per_cell(profile_base_m_, soil_column_m)};
}

bool Soils::knows_surface(std::size_t cell) const {
    return !std::isnan(surface_m_[cell]) || (subsurface_->kind != Kind::profile && !is_from_soil_map(cell));
}

float Soils::surface_m(std::size_t cell) const {
    return given_or(surface_m_[cell], given_or(subsurface_->top_m[cell], 0));
}

void Soils::horizons(std::size_t cell, float depth_m, std::vector<Horizon>& found, bool joins_voxels) const {
    found.clear();
    const SoilRules soil = rules();
    const GroundCells cells = ground();
    HorizonWalk walk(soil, cells, cell, depth_m, joins_voxels);
    for (Horizon horizon; walk.next(horizon);) found.push_back(horizon);
}

void Soils::summarise(std::size_t begin, std::size_t end) {
    const SoilRules soil = rules();
    const GroundCells cells = ground();
    const PlainMineralTest is_plain_mineral(soil, cells);
    for (std::size_t cell = begin; cell < end; ++cell) {
        if (is_plain_mineral(cell)) continue;
        SoilSurvey survey(soil, cells, cell);
        HorizonWalk walk(soil, cells, cell, INFINITY, true);
        for (Horizon horizon; walk.next(horizon) && walk.lacking.lithoclass == lithoclass::none;) {
            survey.add(horizon);
            if (lacks_default_rate_ && survey.can_oxidise(horizon) && std::isnan(horizon.material->atlantis_kg_m3_day))
                throw InputError(
                    fmt::format("oxidation.law = \"atlantis\" has no rate for lithoclass {} in the cell at {}. Give "
                                "oxidation.atlantis_rate_kg_m3_day, or oxidation_rate in processes.parameters.",
                                int{horizon.lithoclass}, subsurface_->cells.place(cell)));
        }
        if (const Voxel lacking = walk.lacking; lacking.lithoclass != lithoclass::none)
            throw InputError(fmt::format(
                "{}: has no row for unit (geology) {} with lithoclass (lithology) {}, which the cell at {} holds. "
                "Add one; a blank unit serves all units.",
                materials_.path(), lacking.unit, lacking.lithoclass, subsurface_->cells.place(cell)));
        summaries_[cell] = survey.summary();
    }
}

}  // namespace peatvox
