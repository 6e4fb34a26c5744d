#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace peatvox {

/// A row of one of the result tables.
struct StoredRow {
    int year = 0;
    std::string region, land_use, method;
    std::map<std::string, double> values;
};

/// A folder that a run or an ensemble wrote, with this or an earlier release.
class StoredResults {
public:
    StoredResults(std::string folder, int newest_version);

    [[nodiscard]] const std::string& folder() const { return folder_; }
    [[nodiscard]] const nlohmann::json& record() const { return record_; }
    [[nodiscard]] bool is_ensemble() const { return record_.value("kind", "") == "ensemble"; }
    /// The rows of one year, or of all.
    [[nodiscard]] std::vector<StoredRow> rows(const std::string& file, int year = 0) const;

private:
    std::string folder_;
    nlohmann::json record_;
};

}  // namespace peatvox
