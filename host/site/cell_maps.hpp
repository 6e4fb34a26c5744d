// The tables of the maps that a column starts from. What goes to a device follows from them, and a map that is in
// neither fails the build.
#pragma once

#include <tuple>

#include "host/site/water.hpp"

namespace peatvox {

/// Whose making a map's values follow from.
enum class Stage { landscape, soils, water };

template <class View, class Member>
struct CellMap {
    const char* name;
    Member View::*member;  ///< a value for each cell, or a pointer to one for each voxel
    Stage stage;
    /// If given, the map is that field as it is, and a cell without a value in it is left out.
    Field Water::*field = nullptr;
};
template <class View, class Member, class... Rest>
CellMap(const char*, Member View::*, Rest...) -> CellMap<View, Member>;

inline constexpr std::tuple ground_maps{
    CellMap{"voxels", &GroundCells::voxels, Stage::landscape},
    CellMap{"thickness", &GroundCells::thickness_m, Stage::landscape},
    CellMap{"organic", &GroundCells::organic, Stage::soils},
    CellMap{"material", &GroundCells::material, Stage::soils},
    CellMap{"top", &GroundCells::top_m, Stage::landscape},
    CellMap{"grid index", &GroundCells::grid_index, Stage::landscape},
    CellMap{"oxidation depth", &GroundCells::oxidation_depth_m, Stage::landscape},
    CellMap{"surface", &GroundCells::surface_m, Stage::soils},
    CellMap{"soil profile", &GroundCells::soil_profile, Stage::soils},
    CellMap{"profile base", &GroundCells::profile_base_m, Stage::soils},
};

inline constexpr std::tuple water_maps{
    CellMap{"first level", &WaterCells::first_level_m, Stage::water, &Water::first_level_m},
    CellMap{"second level", &WaterCells::second_level_m, Stage::water, &Water::second_level_m},
    CellMap{"spacing", &WaterCells::spacing_m, Stage::water, &Water::spacing_m},
    CellMap{"seepage", &WaterCells::seepage_mm_day, Stage::water, &Water::seepage_mm_day},
    CellMap{"infiltration", &WaterCells::infiltration, Stage::water, &Water::infiltration},
    CellMap{"pressure depth", &WaterCells::pressure_depth_m, Stage::water, &Water::pressure_depth_m},
    CellMap{"raise", &WaterCells::raise_m, Stage::water, &Water::raise_m},
    CellMap{"indexation", &WaterCells::indexation, Stage::water, &Water::indexation},
    CellMap{"drought drop", &WaterCells::drought_drop_m, Stage::water, &Water::drought_drop_m},
    CellMap{"fill", &WaterCells::fill_m, Stage::water, &Water::fill_m},
    CellMap{"deep subsidence", &WaterCells::deep_mm, Stage::water, &Water::deep_mm},
    CellMap{"no oxidation", &WaterCells::no_oxidation_m, Stage::landscape},
    CellMap{"no shrinkage", &WaterCells::no_shrinkage_m, Stage::landscape},
    CellMap{"entry resistance", &WaterCells::entry_days, Stage::water},
    CellMap{"transmissivity", &WaterCells::transmissivity_m2_day, Stage::water},
    CellMap{"drain resistance", &WaterCells::drain_days, Stage::water},
    CellMap{"level area", &WaterCells::level_area, Stage::water},
    CellMap{"station", &WaterCells::station, Stage::water},
};

template <class Table, class Visit>
void for_each_map(const Table& table, Visit visit) {
    std::apply([&](const auto&... map) { (visit(map), ...); }, table);
}

template <class... Views, class... Members>
constexpr std::size_t listed_bytes(const std::tuple<CellMap<Views, Members>...>& /*table*/) {
    return (sizeof(Members) + ...);  // NOLINT(bugprone-sizeof-expression): some are pointers
}
// Where each cell's voxels begin and end is made anew for the cells that a device holds.
static_assert(listed_bytes(ground_maps) + 2 * sizeof(GroundCells::first_voxel) == sizeof(GroundCells),
              "each map of GroundCells needs a line in ground_maps");
static_assert(listed_bytes(water_maps) == sizeof(WaterCells), "each map of WaterCells needs a line in water_maps");

}  // namespace peatvox
