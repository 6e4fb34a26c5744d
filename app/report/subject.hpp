// Reads one run, ensemble or option of a sweep for the report.
#pragma once

#include <algorithm>

#include "app/report/map_figure.hpp"
#include "host/report/charts.hpp"
#include "host/studies/stored_option.hpp"
#include "io/files/netcdf_file.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {

/// What the report draws as one line and one set of maps: a run, an ensemble, or one combination of its sweep.
class Subject : public StoredOption {
public:
    explicit Subject(StoredOption option) : StoredOption(std::move(option)) {}
    /// One, or one for each combination.
    static std::vector<Subject> all_in(const std::string& folder, Reporter& reporter);

    [[nodiscard]] Series series(const std::string& column) const;
    /// An ensemble's, by region and land use.
    [[nodiscard]] std::vector<StoredRow> percentiles(int year) const;
    /// The map of a variable in that year or else the last, and its year.
    [[nodiscard]] std::optional<std::pair<Picture, int>> map(const std::string& variable, float sign, int year) const;
    /// It has maps, but none of that year.
    [[nodiscard]] bool lacks_map_of(int year) const;
    [[nodiscard]] bool shares_grid_with(const Subject& other) const;

private:
    [[nodiscard]] std::shared_ptr<NetcdfFile> open_maps() const;
};

}  // namespace peatvox
