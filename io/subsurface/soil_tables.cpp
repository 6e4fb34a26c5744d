#include "io/subsurface/soil_tables.hpp"

#include "io/tables/table.hpp"

namespace peatvox {

SoilProfiles read_horizons(const std::string& path) {
    Table table(path, {"normalsoilprofile_id", "ztop|lowervalue", "zbottom|uppervalue", "organicmattercontent"});
    const std::array columns{table.column("normalsoilprofile_id"), table.column("ztop|lowervalue"),
                             table.column("zbottom|uppervalue"), table.column("organicmattercontent")};
    SoilProfiles profiles;
    while (table.next()) {
        profiles[table.integer(columns[0], 0, 1'000'000'000)].push_back(
            {table.number(columns[1], 0, 5), table.number(columns[2], 0, 5), table.number(columns[3], 0, 100)});
    }
    return profiles;
}

std::map<std::string, int> read_profile_of_unit(const std::string& path) {
    Table table(path, {"normalsoilprofile_id", "soilunit"});
    const std::size_t id = table.column("normalsoilprofile_id");
    const std::size_t unit = table.column("soilunit");
    std::map<std::string, int> profile_of;
    while (table.next()) {
        const int profile = table.integer(id, 0, 1'000'000'000);
        int& lowest = profile_of.try_emplace(std::string(table.text(unit)), profile).first->second;
        lowest = std::min(lowest, profile);
    }
    return profile_of;
}

}  // namespace peatvox
