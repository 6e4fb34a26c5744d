// The invented landscape of the demo.
#pragma once

#include <cstdint>
#include <vector>

#include "base/grid.hpp"
#include "io/subsurface/subsurface.hpp"

namespace peatvox {

/// A repeatable number in [0, 1) for a place on a lattice.
double lattice_noise(std::int64_t i, std::int64_t j, std::uint32_t salt);
/// Smooth noise in [0, 1), with features of about this size.
double smooth_noise(Point at, double size_m, std::uint32_t salt);

/// An invented landscape: peat with river ridges, clay beside them, towns, lakes and sand. It is no real place.
class SyntheticTerrain {
public:
    struct Ground {
        bool exists = false;
        bool is_town = false;
        bool is_lake = false;
        bool is_ridge = false;
        float surface_m = 0;
        float clay_m = 0;
        float peat_m = 0;
        float ghg_m = 0;
        float glg_m = 0;
    };

    /// A district of 20 by 20 km, or a country on GeoTOP's own grid.
    explicit SyntheticTerrain(bool is_national);

    [[nodiscard]] const Grid& grid() const { return grid_; }
    [[nodiscard]] const Ground& at(Point point) const { return ground_[*grid_.index_at(point)]; }
    /// Where the country has a soil map in place of voxels. Empty in the district.
    [[nodiscard]] Grid gap() const { return is_national_ ? Grid{90'000, 490'000, 1000, 50, 50} : Grid{}; }
    /// Counted from the top.
    [[nodiscard]] static Voxel voxel(const Ground& ground, Point point, int index);
    /// 0 outside the country.
    [[nodiscard]] int lgn_code(Point point) const;

private:
    [[nodiscard]] Ground ground(Point point, double peatiness) const;

    bool is_national_;
    Grid grid_;
    std::vector<Ground> ground_;
};

}  // namespace peatvox
