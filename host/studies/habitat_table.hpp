// Emissions from a table of habitat areas, without a run.
#pragma once

#include <string>
#include <vector>

namespace peatvox {

struct HabitatRequest {
    std::string path;
    std::string factors = "corrected";
    std::string gwp = "AR5";
    std::string sres = "none";
    std::vector<std::string> large_polders;
};

inline constexpr const char* habitat_table_header = "polder,habitat,area_ha,t_co2,t_ch4,t_co2e\n";

/// The habitat method on a table of hectares per polder and habitat, as CSV.
std::string habitat_emissions(const HabitatRequest& request);

}  // namespace peatvox
