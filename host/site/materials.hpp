// The parameters of each kind of soil.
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
    /// The subsurface may have parameters by layer, which go before the table.
    explicit Materials(const MaterialSettings& settings, const Subsurface& subsurface = {});

    /// Each voxel's row of the table; empty unless there are such parameters.
    [[nodiscard]] const std::vector<std::uint32_t>& row_of_voxel() const { return row_of_voxel_; }
    [[nodiscard]] const std::string& warning() const { return warning_; }

    [[nodiscard]] MaterialTable table() const { return {rows_, !path_.empty(), has_geotop_classes_}; }
    [[nodiscard]] const Material* find(std::uint16_t unit, std::uint8_t code) const { return table().find(unit, code); }
    [[nodiscard]] const Material& find_or_built_in(std::uint16_t unit, std::uint8_t code) const {
        return *table().find_or_built_in(unit, code);
    }
    [[nodiscard]] const std::string& path() const { return path_; }

private:
    std::map<std::uint32_t, Material> read_table(const MaterialSettings& settings, const Subsurface& subsurface);
    void add_layers(const MaterialSettings& settings, const Subsurface& subsurface);

    std::string path_;
    bool has_geotop_classes_;
    std::vector<MaterialRow> rows_;
    std::vector<std::uint32_t> row_of_voxel_;
    std::string warning_;
};

}  // namespace peatvox
