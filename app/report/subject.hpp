// Reads one run, ensemble or option of a sweep for the report.
#pragma once

#include <algorithm>

#include "app/report/map_figure.hpp"
#include "host/report/charts.hpp"
#include "host/studies/figures.hpp"
#include "io/files/netcdf_file.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {

/// What the report draws as one line and one set of maps: a run, an ensemble, or one combination of its sweep.
class Subject {
public:
    /// One, or one for each combination.
    static std::vector<Subject> all_in(const std::string& folder);

    [[nodiscard]] int last_year() const { return summary.back().year; }
    /// Whether every member has it.
    [[nodiscard]] bool has_column(const std::string& column) const {
        return std::ranges::all_of(members, [&](const auto& rows) { return rows.back().values.contains(column); });
    }
    [[nodiscard]] Series series(const std::string& column) const;
    /// For each member. A run is one member.
    [[nodiscard]] std::vector<Means> means(const std::string& column) const;
    /// With the settings of its combination.
    [[nodiscard]] Scenario scenario() const;
    /// An ensemble's, by region and land use.
    [[nodiscard]] std::vector<StoredRow> percentiles(int year) const;
    /// The map of a variable in that year or else the last, and its year.
    [[nodiscard]] std::optional<std::pair<Picture, int>> map(const std::string& variable, float sign, int year) const;
    /// It has maps, but none of that year.
    [[nodiscard]] bool lacks_map_of(int year) const;
    /// By key in full, with those of its combination.
    [[nodiscard]] nlohmann::json settings() const;
    [[nodiscard]] bool shares_grid_with(const Subject& other) const;

    std::shared_ptr<const StoredResults> results;
    std::string name;
    std::vector<StoredRow> summary;
    std::vector<std::vector<StoredRow>> members;  ///< the years of each; a run is one
    int combination = 0;                          ///< from 1

private:
    [[nodiscard]] std::shared_ptr<NetcdfFile> open_maps() const;
};

}  // namespace peatvox
