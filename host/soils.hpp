#pragma once

#include <array>
#include <memory>
#include <vector>

#include "host/landscape.hpp"
#include "host/materials.hpp"

namespace peatvox {

/// A uniform stretch of a column, within one voxel.
struct Horizon {
    float thickness_m = 0;
    float organic_fraction = 0;
    float organic_kg_m3 = 0;
    float share = 1;  ///< of the thickness that has this organic matter; the rest is mineral
    const Material* material = nullptr;
    const Material* rest = nullptr;
    std::uint16_t voxel = 0;  ///< counted from the column's top
    std::uint8_t lithoclass = 0;
    bool compacts = false;
    int repeats = 1;  ///< like voxels that it stands for

    [[nodiscard]] float whole_m() const { return thickness_m * static_cast<float>(repeats); }
};

struct SoilSummary {
    float peat_m = 0;      ///< in all that is kept of the column
    float peat_kg_m3 = 0;  ///< organic density of the peat in the top 1.2 m
    bool is_peatland = false;
    bool has_thick_peat = false;  ///< by the national inventory's measure
    bool can_change = false;      ///< holds something that oxidises, compacts or shrinks
    bool is_missing = false;
};

/// What each column is made of under one scenario's settings.
class Soils {
public:
    Soils(const Scenario& scenario, const std::shared_ptr<Landscape>& landscape, Reporter& reporter);

    /// From the surface down, to at least `depth_m`. With `joins_voxels`, like voxels become one repeated horizon.
    void horizons(std::size_t cell, float depth_m, std::vector<Horizon>& found, bool joins_voxels = false) const;
    [[nodiscard]] const SoilSummary& operator[](std::size_t cell) const { return summaries_[cell]; }
    [[nodiscard]] float surface_m(std::size_t cell) const;
    [[nodiscard]] const Materials& materials() const { return materials_; }
    [[nodiscard]] bool is_peat(const Horizon& horizon) const { return horizon.organic_fraction >= peat_fraction_; }

private:
    struct Organic {
        float fraction = 0;
        float kg_m3 = 0;
    };
    struct SoilHorizon {
        float bottom_m;
        Organic organic;
        std::uint8_t lithoclass;
    };
    enum class Lithology { most_likely, expected, sampled };

    [[nodiscard]] Organic organic(double fraction) const;
    [[nodiscard]] const Material* material(std::size_t cell, Voxel voxel, std::uint8_t lithoclass) const;
    [[nodiscard]] Horizon voxel_horizon(std::size_t cell, std::size_t index, bool compacts) const;
    void read_soil_profiles();
    void summarise(std::size_t cell, std::vector<Horizon>& scratch);

    std::shared_ptr<const Landscape> landscape_;
    const Subsurface* subsurface_;
    Materials materials_;
    Lithology lithology_;
    std::uint32_t seed_;
    double density_kg_m3_, density_scale_;
    float peat_fraction_, peatland_m_, nir_peat_m_, reach_m_, floor_fraction_;
    bool consolidates_, shrinks_, uses_atlantis_law_, has_default_rate_;
    std::array<Organic, 256> by_class_{};
    std::vector<std::pair<std::uint16_t, Organic>> peat_by_unit_;
    Field surface_m_{NAN};
    std::shared_ptr<const AlignedMap> soil_map_;
    std::vector<std::vector<SoilHorizon>> soil_profiles_;
    std::vector<SoilSummary> summaries_;
};

}  // namespace peatvox
