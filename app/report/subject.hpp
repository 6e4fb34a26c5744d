#pragma once

#include "app/report/html.hpp"
#include "io/files/netcdf_file.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {

/// What the report draws as one line and one set of maps: a run, an ensemble, or one combination of its sweep.
class Subject {
public:
    /// One, or one for each combination.
    static std::vector<Subject> all_in(const std::string& folder);

    [[nodiscard]] int last_year() const { return summary.back().year; }
    [[nodiscard]] Series series(const std::string& column) const;
    /// By region and land use in the last year: totals, or their percentiles.
    [[nodiscard]] std::vector<StoredRow> last_rows() const;
    /// The last map of a variable, and its year.
    [[nodiscard]] std::optional<std::pair<Picture, int>> map(const std::string& variable, float sign) const;
    [[nodiscard]] bool shares_grid_with(const Subject& other) const;

    std::shared_ptr<const StoredResults> results;
    std::string name;
    std::vector<StoredRow> summary;
    int combination = 0;  ///< from 1

private:
    [[nodiscard]] std::shared_ptr<NetcdfFile> open_maps() const;
};

}  // namespace peatvox
