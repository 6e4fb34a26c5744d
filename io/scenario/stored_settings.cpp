#include "io/scenario/stored_settings.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace peatvox {
namespace {

using nlohmann::json;

/// Keys that a store keeps with a map, because the map means nothing without them.
const std::multimap<std::string, std::string> companions{{"land_use.map", "land_use.legend"},
                                                         {"regions.map", "regions.field"},
                                                         {"habitat.target_types", "habitat.target_legend"},
                                                         {"ditches.lines", "ditches.width_m"},
                                                         {"greenhousepeat.subsidence_mm", "greenhousepeat.sinking"},
                                                         {"subsurface.soil_map", "subsurface.soil_profiles"},
                                                         {"subsurface.soil_map", "subsurface.soil_horizons"}};

/// These made a store's cells.
constexpr std::array layout_keys{"subsurface.cell_m", "subsurface.fill_from_soil_map", "regions.shares",
                                 "regions.clip"};

}  // namespace

std::string settings_to_store(const Scenario& scenario) {
    json settings = json::object();
    for (const auto& [key, value] : scenario.given().items()) {
        if (!scenario.is_map(key) || key == "groundwater.heads") continue;
        settings[key] = value;
        for (auto [entry, end] = companions.equal_range(key); entry != end; ++entry) {
            if (scenario.has(entry->second)) settings[entry->second] = scenario.value(entry->second);
        }
    }
    for (const char* key : layout_keys) {
        if (scenario.has(key)) settings[key] = scenario.value(key);
    }
    if (!scenario.has("subsurface.geotop")) settings["subsurface.fill_from_soil_map"] = true;
    return settings.dump();
}

Scenario with_stored_settings(const Scenario& scenario, const std::string& settings_json, bool is_synthetic,
                              bool is_atlantis) {
    const std::multimap<std::string, std::string> replaced_by{{"ditches.polygons", "ditches.share"},
                                                              {"ditches.share", "ditches.polygons"},
                                                              {"land_use.map", "land_use.class"},
                                                              {"ditches.lines", "ditches.share"},
                                                              {"ditches.share", "ditches.lines"}};
    const json stored = json::parse(settings_json);
    json inherited = json::object();
    for (const auto& [key, value] : stored.items()) {
        const auto [first_rival, rivals_end] = replaced_by.equal_range(key);
        if (!value.contains("path") || scenario.has(key) ||
            std::any_of(first_rival, rivals_end, [&](const auto& rival) { return scenario.has(rival.second); }))
            continue;
        inherited[key] = value;
        for (auto [entry, end] = companions.equal_range(key); entry != end; ++entry) {
            if (stored.contains(entry->second) && !scenario.has(entry->second))
                inherited[entry->second] = stored[entry->second];
        }
    }
    for (const char* key : layout_keys) {
        if (stored.contains(key) && !scenario.has(key)) inherited[key] = stored[key];
    }
    if (is_synthetic && !scenario.flag("synthetic")) inherited["synthetic"] = true;
    if (is_atlantis && !scenario.has("groundwater.indexation")) inherited["groundwater.indexation"] = 0;
    return inherited.empty() ? scenario : scenario.with(inherited);
}

std::vector<Input> mapped_inputs(const Scenario& scenario) {
    std::vector<Input> inputs;
    for (const auto& item : scenario.given().items()) {
        if (scenario.is_map(item.key())) inputs.emplace_back(scenario, item.key());
    }
    return inputs;
}

}  // namespace peatvox
