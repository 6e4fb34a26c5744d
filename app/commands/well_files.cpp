#include "app/commands/well_files.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace peatvox {

std::vector<Well> wells_in(const std::vector<std::string>& paths, const std::string& unit,
                           std::optional<double> ground_level_m, Faults& faults, Reporter& reporter) {
    if (ground_level_m && paths.size() > 1) throw InputError("--ground-level belongs to one well. Name one file.");
    // BRO's files are read together, as a series finds its ground level in the file of its well.
    std::vector<std::vector<Source>> groups(1);
    for (const std::string& path : paths) {
        const bool is_bro = path.ends_with(".xml") || path.find("GLD") != std::string::npos;
        (is_bro ? groups.front() : groups.emplace_back())
            .push_back({.path = path, .unit = unit, .ground_level_m = ground_level_m});
    }
    std::vector<Well> wells;
    for (std::size_t index = 0; index < groups.size(); ++index) {
        reporter.step("reading wells", static_cast<double>(index) / static_cast<double>(groups.size()));
        faults.attempt([&] { std::ranges::move(read_wells(groups[index], reporter), std::back_inserter(wells)); });
    }
    return wells;
}

nlohmann::json well_json(const Well& well, const WellStatistics& statistics, int year) {
    nlohmann::json lows = nlohmann::json::object();
    for (const auto& [low_year, depth_m] : statistics.lowest_m) lows[std::to_string(low_year)] = depth_m;
    return {{"well", well.name},
            {"ghg_m", statistics.ghg_m},
            {"glg_m", statistics.glg_m},
            {"hydrological_years", statistics.hydrological_years},
            {"lowest_m", lows},
            {"year", year},
            {"drop_m", statistics.drop_m(year)},
            {"dry_readings", well.dry}};
}

}  // namespace peatvox
