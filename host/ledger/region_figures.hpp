// The whole run in one row for each region.
#pragma once

#include <string>
#include <vector>

#include "host/ledger/result.hpp"

namespace peatvox {

/// The run in one row for each region, and one for the whole.
class RegionFigures {
public:
    explicit RegionFigures(const Result& result);

    /// The whole comes after the last region. Threads may add different regions at once.
    void add_year(std::size_t region, int year, const Amounts& amounts);

    [[nodiscard]] std::string csv() const;
    /// With the regions' own polygons, or else with the outlines of their cells.
    void write_geopackage(const std::string& path) const;

private:
    struct Row {
        Amounts first{}, all{};
        double peat_sunk_mm = 0;
        int peat_years = 0;
    };
    [[nodiscard]] std::vector<std::pair<std::string, double>> values_of(const Row& row) const;

    const Result& result_;
    std::vector<std::string> names_;
    std::vector<Row> rows_;
};

}  // namespace peatvox
