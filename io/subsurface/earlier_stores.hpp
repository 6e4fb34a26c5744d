// How stores of format versions 1 and 2 name their maps and cells. They have checksums of the named files alone.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/scenario/site_settings.hpp"
#include "io/subsurface/map_recipe.hpp"

namespace peatvox {

bool is_earlier_key(const std::string& key);
/// Into the method and the paths.
std::pair<std::string, std::vector<std::string>> split_earlier_key(const std::string& key);

/// What such a store has for this recipe, with its files as they are now.
std::string earlier_method(const MapRecipe& recipe);
std::string earlier_checksum(const MapRecipe& recipe);
/// Whether its reader may open files that this checksum leaves out.
bool may_read_more_than_named(const MapRecipe& recipe);

/// The map of regions that cells were laid out by, and the `Store::layout` that these settings gave.
MapRecipe earlier_regions_recipe(const LayoutSettings& settings);
MapRecipe earlier_soil_recipe(const LayoutSettings& settings);
std::string earlier_layout(const LayoutSettings& settings);

}  // namespace peatvox
