// Walks down a cell's voxels and soil profile.
#pragma once

#include <cmath>
#include <cstdint>

#include "model/cell_table.hpp"
#include "model/random.hpp"

namespace peatvox {

inline constexpr float depth_slack_m = 1e-5F;

/// A column from the soil map alone reaches this deep, unless its peat goes deeper.
inline constexpr float soil_column_m = 5;

enum class Lithology : std::uint8_t { most_likely, expected, sampled };

/// A horizon of a soil map's profile.
struct ProfileHorizon {
    float bottom_m;
    OrganicContent organic;
    std::uint32_t lithoclass;
};

struct UnitPeat {
    std::uint32_t unit;
    OrganicContent organic;
};

/// How voxels and soil profiles become soil.
struct SoilRules {
    SubsurfaceKind kind{};
    Lithology lithology{};
    std::uint32_t seed = 0;
    double west_m = 0, south_m = 0, cell_m = 0;
    std::uint32_t grid_columns = 1;
    double voxel_west_m = 0, voxel_south_m = 0, voxel_side_m = 0;
    /// Voxels within one block share their draw. 1 leaves each on its own; the shifts differ by seed.
    std::int32_t block_m = 1, block_cm = 0, shift_x_m = 0, shift_y_m = 0, shift_cm = 0;
    float peat_fraction = 0, peatland_m = 0, nir_peat_m = 0, reach_m = 0, floor_fraction = 0;
    bool consolidates = false, shrinks = false, uses_atlantis_law = false;
    Span<OrganicContent> by_class;
    Span<UnitPeat> peat_by_unit;
    Span<std::uint32_t> first_profile_horizon;
    Span<ProfileHorizon> profile_horizons;
    MaterialTable materials;

    [[nodiscard]] PEATVOX_FUNCTION bool is_mechanical() const { return consolidates || shrinks; }
    [[nodiscard]] PEATVOX_FUNCTION bool needs_materials() const {
        return uses_atlantis_law || is_mechanical() || materials.is_from_user;
    }
    template <class Visit>
    void for_each_table(Visit visit) {
        visit(by_class), visit(peat_by_unit), visit(first_profile_horizon), visit(profile_horizons);
        visit(materials.rows);
    }
};

/// A uniform stretch of a column, within one voxel.
struct Horizon {
    float thickness_m = 0;
    float organic_fraction = 0;
    float organic_kg_m3 = 0;
    float share = 1;  ///< of the thickness that has this organic matter; the rest is mineral
    const MaterialRow* material = nullptr;
    const MaterialRow* rest = nullptr;
    std::uint16_t voxel = 0;  ///< counted from the column's top
    std::uint8_t lithoclass = 0;
    bool compacts = false;
    int repeats = 1;  ///< like voxels that it stands for

    [[nodiscard]] PEATVOX_FUNCTION float whole_m() const { return thickness_m * static_cast<float>(repeats); }
};

/// Walks down one cell: made ground, then the voxels cut or stretched to the surface, with the soil map's profile
/// laid over the top of both. A cell without voxels is that profile over sand.
class HorizonWalk {
public:
    /// It ends once it has passed `depth_m`. With `joins_voxels`, like voxels become one repeated horizon.
    PEATVOX_FUNCTION HorizonWalk(const SoilRules& rules, const GroundCells& ground, std::size_t cell, float depth_m,
                                 bool joins_voxels)
        : rules_(rules),
          ground_(ground),
          cell_(cell),
          first_(ground.first_voxel[cell]),
          next_(first_),
          end_(ground.end_voxel[cell]),
          compacting_end_(end_),
          depth_m_(depth_m) {
        if (const std::uint32_t profile = ground.soil_profile[cell]; profile != no_index) {
            upper_ = rules.first_profile_horizon[profile];
            upper_end_ = rules.first_profile_horizon[profile + 1];
        }
        if (rules.kind != SubsurfaceKind::geotop) return;
        if (first_ == end_) {
            stretch_.lithoclass = lithoclass::sand;
            stretch_.material = rules.materials.find_or_built_in(0, lithoclass::sand);
            left_m_ = upper_ != upper_end_ ? larger(ground.profile_base_m[cell], soil_column_m) : 0;
            return;
        }
        joins_ = joins_voxels;
        surplus_m_ = given_or(ground.surface_m[cell] - ground.top_m[cell], 0);
        while (rules.is_mechanical() && compacting_end_ > first_ &&
               !is_holocene(ground.voxels[compacting_end_ - 1].unit))
            --compacting_end_;
    }

    /// False at the bottom.
    PEATVOX_FUNCTION bool next(Horizon& horizon) {
        while (left_m_ > depth_slack_m || take_next_stretch()) {
            if (upper_ == upper_end_) {
                horizon = stretch_;
                horizon.thickness_m = left_m_;
                top_m_ += left_m_;
                if (joins_ && left_m_ == voxel_m && next_ > first_) join_like_voxels(horizon);
                left_m_ = 0;
                return true;
            }
            if (take_from_profile(horizon)) return true;
        }
        return false;
    }

    /// A unit and lithoclass that the walk needed and the user's table of materials lacks.
    Voxel lacking;

private:
    /// Moves on to the made ground, or to the next voxel that the surface leaves.
    PEATVOX_FUNCTION bool take_next_stretch() {
        if (surplus_m_ > voxel_m) {
            stretch_.material = rules_.materials.find_or_built_in(0, lithoclass::made_ground);
            stretch_.compacts = compacting_end_ > first_;
            left_m_ = surplus_m_ - voxel_m;
            surplus_m_ = voxel_m;
            if (left_m_ > depth_slack_m) return true;
        }
        for (; next_ < end_ && top_m_ < depth_m_; ++next_) {
            left_m_ = (ground_.thickness_m != nullptr ? ground_.thickness_m[next_] : voxel_m) + surplus_m_;
            surplus_m_ = smaller(left_m_, 0.0F);
            if (left_m_ <= depth_slack_m) continue;
            read_voxel(next_++);
            return true;
        }
        return false;
    }

    PEATVOX_FUNCTION bool take_from_profile(Horizon& horizon) {
        ProfileHorizon upper = rules_.profile_horizons[upper_];
        if (first_ == end_ && upper_ + 1 == upper_end_) upper.bottom_m = ground_.profile_base_m[cell_];
        const float part_m = smaller(left_m_, upper.bottom_m - top_m_);
        const bool is_taken = part_m > depth_slack_m;
        if (is_taken) {
            const auto code = static_cast<std::uint8_t>(upper.lithoclass);
            horizon = {part_m,
                       upper.organic.fraction,
                       upper.organic.kg_m3,
                       1,
                       rules_.materials.find_or_built_in(unit_, code),
                       nullptr,
                       stretch_.voxel,
                       code,
                       stretch_.compacts || first_ == end_};
            top_m_ += part_m;
            left_m_ -= part_m;
        }
        if (top_m_ > upper.bottom_m - 2 * depth_slack_m) ++upper_;
        return is_taken;
    }

    PEATVOX_FUNCTION void join_like_voxels(Horizon& horizon) {
        const Voxel above = ground_.voxels[next_ - 1];
        if (rules_.lithology == Lithology::sampled && is_in_doubt(above)) return;
        for (; next_ < compacting_end_ && top_m_ < depth_m_; ++next_, ++horizon.repeats, top_m_ += voxel_m) {
            const Voxel voxel = ground_.voxels[next_];
            if (voxel.lithoclass != above.lithoclass || voxel.unit != above.unit ||
                (rules_.lithology != Lithology::most_likely && voxel.peat_percent != above.peat_percent))
                return;
        }
    }

    PEATVOX_FUNCTION void read_voxel(std::uint32_t index) {
        const Voxel voxel = ground_.voxels[index];
        unit_ = voxel.unit;
        stretch_ = {};
        stretch_.voxel = static_cast<std::uint16_t>(index - first_);
        stretch_.lithoclass = voxel.lithoclass;
        stretch_.compacts = index < compacting_end_;
        OrganicContent content;
        if (rules_.kind == SubsurfaceKind::geotop) {
            content = geotop_content(voxel);
        } else if (rules_.kind == SubsurfaceKind::profile) {
            content = ground_.organic[index];
            if (voxel.lithoclass == lithoclass::none)
                stretch_.lithoclass = content.fraction >= rules_.peat_fraction ? lithoclass::peat : lithoclass::clay;
        }
        if (rules_.needs_materials()) {
            stretch_.material = ground_.material != nullptr ? &rules_.materials.rows[ground_.material[index]]
                                                            : material(stretch_.lithoclass);
            if (stretch_.share < 1) stretch_.rest = material(mineral_class(voxel));
            if (rules_.kind == SubsurfaceKind::atlantis) content = stretch_.material->organic;
        }
        stretch_.organic_fraction = content.fraction;
        stretch_.organic_kg_m3 = content.kg_m3;
    }

    /// Also settles the voxel's lithoclass, and its share of peat.
    PEATVOX_FUNCTION OrganicContent geotop_content(Voxel voxel) {
        if (rules_.lithology != Lithology::most_likely) {
            const bool is_peat = rules_.lithology == Lithology::sampled && is_in_doubt(voxel)
                                     ? 100 * draw() < voxel.peat_percent
                                     : voxel.peat_percent > 0;
            stretch_.lithoclass = is_peat ? lithoclass::peat : mineral_class(voxel);
            if (rules_.lithology == Lithology::expected) {
                if (!is_peat) return {};
                stretch_.share = static_cast<float>(voxel.peat_percent) / 100;
            }
        }
        if (stretch_.lithoclass == lithoclass::peat) {
            for (const UnitPeat& peat : rules_.peat_by_unit) {
                if (peat.unit == voxel.unit) return peat.organic;
            }
        }
        return rules_.by_class[stretch_.lithoclass];
    }

    /// Keyed by the voxel's place in the country, so that no bbox or cell size changes a draw.
    [[nodiscard]] PEATVOX_FUNCTION double draw() const {
        const std::uint32_t index = ground_.grid_index[cell_];
        const std::uint32_t row = index / rules_.grid_columns;
        const auto middle_m = [&](double at_m, double origin_m) {
            return lround(origin_m + (floor((at_m - origin_m) / rules_.voxel_side_m) + 0.5) * rules_.voxel_side_m);
        };
        const auto x_m = static_cast<std::int32_t>(
            middle_m(rules_.west_m + (index % rules_.grid_columns + 0.5) * rules_.cell_m, rules_.voxel_west_m));
        const auto y_m =
            static_cast<std::int32_t>(middle_m(rules_.south_m + (row + 0.5) * rules_.cell_m, rules_.voxel_south_m));
        const auto level = static_cast<std::int32_t>(lroundf(ground_.top_m[cell_] / voxel_m) - stretch_.voxel);
        constexpr std::int32_t voxel_cm = 50;
        return uniform_pair(rules_.seed, RandomStream::lithology, (x_m + rules_.shift_x_m) / rules_.block_m,
                            (y_m + rules_.shift_y_m) / rules_.block_m,
                            rules_.block_cm > 0 ? (level * voxel_cm + rules_.shift_cm) / rules_.block_cm : level)
            .first;
    }

    PEATVOX_FUNCTION const MaterialRow* material(std::uint8_t code) {
        const bool is_required =
            rules_.kind == SubsurfaceKind::atlantis || (stretch_.compacts && rules_.is_mechanical());
        const MaterialRow* found = rules_.materials.find(unit_, code);
        if (found != nullptr) return found;
        if (is_required && lacking.lithoclass == lithoclass::none) lacking = {unit_, code, 0};
        return &rules_.materials.rows[MaterialTable::built_in_row(code)];
    }

    PEATVOX_FUNCTION static bool is_in_doubt(Voxel voxel) { return voxel.peat_percent > 0 && voxel.peat_percent < 100; }
    PEATVOX_FUNCTION static std::uint8_t mineral_class(Voxel voxel) {
        return voxel.lithoclass == lithoclass::peat ? lithoclass::clay : voxel.lithoclass;
    }

    const SoilRules& rules_;
    const GroundCells& ground_;
    std::size_t cell_;
    std::uint32_t first_, next_, end_, compacting_end_;  ///< voxels
    std::uint32_t upper_ = 0, upper_end_ = 0;            ///< what is left of the soil profile
    float depth_m_;
    float top_m_ = 0;
    float surplus_m_ = 0;  ///< positive: the surface lies above the voxels
    Horizon stretch_;      ///< the voxel or made ground that the walk is in
    float left_m_ = 0;     ///< of that stretch
    std::uint16_t unit_ = 0;
    bool joins_ = false;
};

}  // namespace peatvox
