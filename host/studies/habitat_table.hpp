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

/// The habitat method on a table of hectares per polder and habitat, as CSV.
std::string habitat_emissions(const HabitatRequest& request);

}  // namespace peatvox
