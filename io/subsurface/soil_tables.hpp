// The soil map's standard profiles, as the tables SoilHorizons.csv and SoilProfiles.csv.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace peatvox {

struct SoilHorizon {
    double top_m, bottom_m, organic_percent;
};
using SoilProfiles = std::map<int, std::vector<SoilHorizon>>;

SoilProfiles read_horizons(const std::string& path);

/// A soil code can have several profiles, for different land uses: the lowest number is taken.
std::map<std::string, int> read_profile_of_unit(const std::string& path);

}  // namespace peatvox
