// The keys that a prepared store keeps with its maps.
#pragma once

#include "io/scenario/input.hpp"

namespace peatvox {

/// The keys that name maps, and those without which the maps mean nothing, as JSON.
std::string settings_to_store(const Scenario& scenario);

/// The scenario with the stored maps that it does not name itself, and with what its subsurface implies.
Scenario with_stored_settings(const Scenario& scenario, const std::string& settings_json, bool is_synthetic,
                              bool is_atlantis);

/// Every key that holds a map, whether this scenario's mode and processes use it or not.
std::vector<Input> mapped_inputs(const Scenario& scenario);

}  // namespace peatvox
