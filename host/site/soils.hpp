// The soil of each cell, from voxels, surface and soil map.
#pragma once

#include <memory>
#include <vector>

#include "host/site/landscape.hpp"
#include "host/site/materials.hpp"
#include "model/soil_survey.hpp"

namespace peatvox {

/// What each column is made of under one scenario's settings.
class Soils {
public:
    Soils(const SoilSettings& settings, const std::shared_ptr<Landscape>& landscape, Reporter& reporter);

    /// From the surface down, to at least `depth_m`. With `joins_voxels`, like voxels become one repeated horizon.
    void horizons(std::size_t cell, float depth_m, std::vector<Horizon>& found, bool joins_voxels = false) const;
    [[nodiscard]] const SoilSummary& operator[](std::size_t cell) const { return summaries_[cell]; }
    [[nodiscard]] bool is_from_soil_map(std::size_t cell) const {
        return subsurface_->has_soil_columns && subsurface_->voxels_of(cell).empty();
    }
    /// 0 where neither a map nor voxels give one.
    [[nodiscard]] float surface_m(std::size_t cell) const;
    [[nodiscard]] bool knows_surface(std::size_t cell) const;
    /// Whether the soil map's lowest horizon goes on to the default depth, for want of a thickness.
    [[nodiscard]] bool assumes_depth(std::size_t cell) const {
        return is_from_soil_map(cell) && (profile_base_m_.empty() || profile_base_m_[cell] == soil_column_m);
    }
    [[nodiscard]] const Materials& materials() const { return materials_; }
    [[nodiscard]] bool is_peat(const Horizon& horizon) const {
        return horizon.organic_fraction >= rules_.peat_fraction;
    }

    /// Views of this object and its landscape, for the engine.
    [[nodiscard]] SoilRules rules() const;
    [[nodiscard]] GroundCells ground() const;

private:
    void read_organic_contents(const SoilSettings& settings, const OrganicDensity& density);
    void read_soil_profiles(const OrganicDensity& density);
    /// A parcel's edge often lies on what the soil map calls water, and the parcel must keep its area.
    void borrow_profiles(const std::vector<std::uint32_t>& regions, const std::string& place, Reporter& reporter);
    void find_profile_bases(const Field& peat_m, const std::string& place, Reporter& reporter);
    void summarise(std::size_t begin, std::size_t end);

    std::shared_ptr<const Landscape> landscape_;
    const Subsurface* subsurface_;
    Materials materials_;
    SoilRules rules_;  ///< without its tables
    bool lacks_default_rate_;
    std::vector<OrganicContent> by_class_, by_voxel_;
    std::vector<UnitPeat> peat_by_unit_;
    Field surface_m_{NAN};
    std::shared_ptr<const AlignedMap> soil_map_;
    std::vector<std::uint32_t> first_profile_horizon_;
    std::vector<ProfileHorizon> profile_horizons_;
    std::vector<float> profile_base_m_;
    std::vector<SoilSummary> summaries_;
};

}  // namespace peatvox
