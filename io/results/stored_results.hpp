// Reads a folder of results back.
#pragma once

#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"

namespace peatvox {

/// A row of one of the result tables.
struct StoredRow {
    int year = 0;
    std::string region, land_use, method;
    std::map<std::string, double> values;
    int combination = 0;  ///< of a sweep, from 1
    std::string drains;   ///< of a ranking
    std::string option;   ///< of a study; empty for its baseline
};

/// The maps of one combination of a sweep, counted from 1.
std::string sweep_maps_name(std::size_t combination);
/// The variable of a study's maps.nc for an option, counted from 1, or for its baseline.
std::string study_map_name(std::size_t option);
/// "groundwater.raise_m = 0.1, land_use.sres = B1"
std::string combination_label(const nlohmann::json& swept);

/// A folder that a run or an ensemble wrote, with this or an earlier release.
class StoredResults {
public:
    /// A reporter hears how long tables go, and must outlive their reading.
    StoredResults(std::string folder, int newest_version, Reporter* reporter = nullptr);

    [[nodiscard]] const std::string& folder() const { return folder_; }
    /// That of its folder.
    [[nodiscard]] std::string name() const;
    [[nodiscard]] const nlohmann::json& record() const { return record_; }
    [[nodiscard]] bool is_ensemble() const { return record_.value("kind", "") == "ensemble"; }
    [[nodiscard]] bool is_ranking() const { return record_.value("kind", "") == "rank"; }
    [[nodiscard]] bool is_study() const { return record_.value("kind", "") == "study"; }
    /// The label of each combination that has tables of its own.
    [[nodiscard]] std::vector<std::string> combinations() const;
    /// The rows of one year, or of all.
    [[nodiscard]] std::vector<StoredRow> rows(const std::string& file, int year = 0) const {
        return rows(file, year, year);
    }
    [[nodiscard]] std::vector<StoredRow> rows(const std::string& file, int first_year, int last_year) const;
    /// Without holding them. Only the named columns of numbers are read, or all if none is named.
    void for_each_row(const std::string& file, int first_year, int last_year, const std::vector<std::string>& columns,
                      const std::function<void(const StoredRow&)>& visit) const;
    [[nodiscard]] bool has(const std::string& file) const;
    /// False under `ledger.wet_habitats = "factor"`, and for the releases that had no other rule.
    [[nodiscard]] bool follows_wetness() const;
    /// Its own, and the inputs that it was made from.
    [[nodiscard]] std::vector<std::string> files() const;

private:
    std::string folder_;
    nlohmann::json record_;
    Reporter* reporter_;
};

}  // namespace peatvox
