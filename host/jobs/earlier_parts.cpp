#include "host/jobs/earlier_parts.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "io/files/checksum.hpp"
#include "io/files/input_record.hpp"

namespace peatvox {

nlohmann::json earlier_physics(int version) {
    if (version < 3) return {{"revision", 0}};
    return {
        {"revision", 1},
        {"summed",
         {"oxidation_t_ha", "thinning_mm", "flooded_share", "n2o_share", "is_drained", "is_extrapolated",
          "consolidation_mm", "shrinkage_mm", "deep_mm", "is_under_water", "lost_peatland", "lost_thick_peat",
          "lost_measured_area", "lost_measured_mm", "off_peat_mm", "dry_share", "dry_n2o_share", "dry_oxidation_t_ha"}},
        {"kept",
         {"oxidation_t_ha", "mean_depth_m", "lost_grades", "peatland_years", "lost_peat_m", "sunk_m", "consolidated_m",
          "shrunk_m", "deep_sunk_m"}}};
}

nlohmann::json with_earlier_checksums(nlohmann::json settings) {
    if (settings.is_structured()) {
        for (nlohmann::json& item : settings) item = with_earlier_checksums(item);
    } else if (settings.is_string() && settings.get<std::string>().starts_with('/')) {
        std::string checksums;
        for (const std::string& match : expand_pattern(settings)) {
            for (const std::string& path : with_sidecars(match)) checksums += current_checksum(path);
        }
        return checksum(checksums);
    }
    return settings;
}

bool earlier_checksums_cover(const PreparedRun& setup) {
    std::set<std::string> covered;
    for (const std::string& named : setup.scenario.input_files()) {
        covered.insert(named);
        for (const std::string& path : with_sidecars(named)) covered.insert(path);
    }
    // A shapefile's index follows from its shapes.
    return std::ranges::all_of(setup.inputs.paths(), [&](const std::string& path) {
        return covered.contains(path) || path.ends_with(".shx");
    });
}

}  // namespace peatvox
