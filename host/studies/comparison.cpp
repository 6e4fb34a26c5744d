#include "host/studies/comparison.hpp"

#include <fmt/core.h>

#include "host/ledger/ledger.hpp"

namespace peatvox {

void GroupTotal::add(const StoredRow& row, const std::string& quantity) {
    if (!row.values.contains(quantity))
        throw InputError(fmt::format("the results have no column {}. Choose one that both runs wrote.", quantity));
    const double area_ha = row.values.at("area_ha");
    const double weight = quantity.ends_with("_mm")       ? area_ha
                          : quantity == "oxidation_share" ? area_ha * row.values.at("subsidence_mm")
                                                          : 0;
    const bool is_mean = quantity.ends_with("_mm") || quantity == "oxidation_share";
    sum_ += row.values.at(quantity) * (is_mean ? weight : 1);
    weight_ += weight;
}

Comparison::Comparison(const StoredResults& a, const StoredResults& b, std::string compared, int wanted_year,
                       Reporter& reporter)
    : quantity(std::move(compared)) {
    quantity_named(quantity);
    const std::array runs{&a, &b};
    std::array<std::vector<StoredRow>, 2> summaries;
    for (const int side : {0, 1}) {
        if (runs[side]->is_ensemble())
            throw InputError(runs[side]->folder() + ": is an ensemble. Compare two runs, or use peatvox report.");
        summaries[side] = runs[side]->rows("summary.csv");
        if (summaries[side].empty())
            throw InputError(runs[side]->folder() + "/summary.csv: has no rows. Run the scenario again.");
    }
    const int earliest = std::max(summaries[0].front().year, summaries[1].front().year);
    const int latest = std::min(summaries[0].back().year, summaries[1].back().year);
    year = wanted_year == 0 ? latest : wanted_year;
    if (year < earliest || year > latest) {
        throw InputError(fmt::format(
            "{} is not in both runs: they cover {} to {} and {} to {}. Choose a year that they share.", year,
            summaries[0].front().year, summaries[0].back().year, summaries[1].front().year, summaries[1].back().year));
    }
    for (const int side : {0, 1}) {
        for (const StoredRow& row : runs[side]->rows("totals.csv", year)) {
            for (Pair* pair :
                 {&by_land_use[row.land_use], &by_region[row.region], &by_both[{row.region, row.land_use}], &total})
                (*pair)[side].add(row, quantity);
        }
    }
    GroupTotal first;
    first.add(summaries[0].front(), quantity);
    first_year = summaries[0].front().year;
    first_value = first.value();
    const std::array area_ha{summaries[0].front().values.at("area_ha"), summaries[1].front().values.at("area_ha")};
    if (std::abs(area_ha[0] - area_ha[1]) > 1e-5 * area_ha[0]) {
        reporter.warn(
            fmt::format("the runs cover different areas ({:.6g} and {:.6g} ha), which is part of their difference.",
                        area_ha[0], area_ha[1]));
    }
}

}  // namespace peatvox
