// The land uses, and the kinds into which they fall.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "model/portable.hpp"

namespace peatvox {

enum class LandUse : std::uint8_t {
    grassland,
    arable,
    meadowbird,
    fen,
    reedland,
    forest_deciduous,
    forest_coniferous,
    forest_mixed,
    open_water,
    built_up,
    other,
    ditch_eutrophic,
    ditch_clean,
    bank_intensive,
    bank_extensive,
};

inline constexpr std::array<std::string_view, 15> land_use_names{
    "grassland",         "arable",         "meadowbird",    "fen",      "reedland", "forest_deciduous",
    "forest_coniferous", "forest_mixed",   "open_water",    "built_up", "other",    "ditch_eutrophic",
    "ditch_clean",       "bank_intensive", "bank_extensive"};
inline constexpr std::size_t land_use_count = land_use_names.size();

constexpr std::size_t index_of(LandUse use) {
    return static_cast<std::size_t>(use);
}

/// Water neither oxidises nor sinks.
constexpr bool is_water(LandUse use) {
    return use == LandUse::open_water || use == LandUse::ditch_eutrophic || use == LandUse::ditch_clean;
}

constexpr bool is_forest(LandUse use) {
    return use >= LandUse::forest_deciduous && use <= LandUse::forest_mixed;
}

PEATVOX_FUNCTION constexpr bool is_marsh(LandUse use) {
    return use == LandUse::fen || use == LandUse::reedland;
}

/// The land that the inventories' flat factors cover.
constexpr bool is_farmed(LandUse use) {
    return use <= LandUse::meadowbird;
}

/// Land whose methane and nitrous oxide follow the water table.
constexpr bool follows_water_table(LandUse use) {
    return is_farmed(use) || is_forest(use);
}

/// The ledger takes soil CO2 from voxel oxidation here, and from the habitat factor elsewhere: in marsh, as far as it
/// is wet.
constexpr bool counts_oxidation(LandUse use) {
    return follows_water_table(use) || use == LandUse::built_up || use == LandUse::other;
}

}  // namespace peatvox
