// Turns a map's codes and words into land uses.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/land_use.hpp"

namespace peatvox {

/// The land uses that a name stands for: a land use, a habitat, or the group `farmland` or `forest`.
std::vector<LandUse> land_uses_named(std::string_view name, const std::string& place);
/// One land use; a habitat gives its most common one.
LandUse land_use_named(std::string_view name, const std::string& place);
std::optional<LandUse> find_land_use(std::string_view name);

/// Land uses by `name_key` of a map's code.
using Legend = std::map<std::string, LandUse>;
Legend lgn_legend();
/// LGN, with the words of BRP and BGT and the nature management types. Their land uses are model-labelled.
Legend built_in_legend(bool is_lgn4);
Legend read_legend(const std::string& path);
/// The nature target types of the habitat study, the management types, and any from the user's table.
Legend target_type_legend(const std::string& path);
std::optional<LandUse> look_up(const Legend& legend, std::string_view code);

}  // namespace peatvox
