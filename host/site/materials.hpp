#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "io/scenario/site_settings.hpp"
#include "io/subsurface/subsurface.hpp"
#include "model/material.hpp"

namespace peatvox {

/// How much organic matter a cubic metre of soil holds at the start.
struct OrganicDensity {
    explicit OrganicDensity(const MaterialSettings& settings);
    [[nodiscard]] OrganicContent at(double organic_fraction) const;

    double pure_kg_m3, scale;
};

/// The built-in parameters, or the user's table, in our column names or Atlantis's.
class Materials {
public:
    explicit Materials(const MaterialSettings& settings);

    [[nodiscard]] MaterialTable table() const { return {rows_, !path_.empty(), has_geotop_classes_}; }
    [[nodiscard]] const Material* find(std::uint16_t unit, std::uint8_t code) const { return table().find(unit, code); }
    [[nodiscard]] const Material& find_or_built_in(std::uint16_t unit, std::uint8_t code) const {
        return *table().find_or_built_in(unit, code);
    }
    [[nodiscard]] const std::string& path() const { return path_; }

private:
    [[nodiscard]] std::map<std::uint32_t, Material> read_table(const MaterialSettings& settings) const;

    std::string path_;
    bool has_geotop_classes_;
    std::vector<MaterialRow> rows_;
};

}  // namespace peatvox
