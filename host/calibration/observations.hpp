// Reads what was measured, from tables, maps and wells.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "host/model.hpp"

namespace peatvox {

enum class Observed { oxidation, subsidence, water_depth };
inline constexpr std::array<const char*, 3> observed_names{"oxidation_t_co2_ha", "subsidence_mm", "water_depth_m"};

/// A yearly mean on land: at a point, in a region, or else over the whole area.
struct Observation {
    std::uint32_t file, line;  ///< line 0: not from a table
    Observed quantity;
    double value;
    int first_year, last_year;
    std::optional<double> sd;
    std::optional<Point> point;
    std::string region, group;
    std::size_t site = 0;
};

struct Observations {
    std::vector<std::string> files;
    std::vector<Observation> rows;
    /// The scenario with the keys that rows set. Rows with equal keys share one.
    std::vector<Scenario> sites;
    std::vector<std::string> site_keys;

    [[nodiscard]] std::string place(const Observation& row) const;
};

/// What a subsidence map does not say of itself.
struct MapOptions {
    std::vector<int> years;  ///< the first and the last; none: the run's
    std::string sinking;     ///< positive or negative
};

/// Each file is a table with a column `quantity`, a raster of subsidence in mm a year, or wells.
Observations read_observations(const std::vector<std::string>& paths, const MapOptions& map, const Scenario& scenario,
                               Model& model, Reporter& reporter);

}  // namespace peatvox
