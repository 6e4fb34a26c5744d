#include "host/studies/comparison.hpp"

#include <fmt/core.h>

#include "host/ledger/ledger.hpp"

namespace peatvox {

void GroupTotal::add(const StoredRow& row, const std::string& quantity, double share) {
    if (!row.values.contains(quantity))
        throw InputError(fmt::format("the results have no column {}. Choose one that both runs wrote.", quantity));
    const double area_ha = row.values.at("area_ha");
    const double weight = quantity.ends_with("_mm")       ? area_ha
                          : quantity == "oxidation_share" ? area_ha * row.values.at("subsidence_mm")
                                                          : 0;
    const bool is_mean = quantity.ends_with("_mm") || quantity == "oxidation_share";
    sum_ += share * row.values.at(quantity) * (is_mean ? weight : 1);
    weight_ += share * weight;
}

Comparison::Comparison(const StoredResults& a, const StoredResults& b, std::string compared, int wanted_year,
                       Reporter& reporter, bool takes_single_years)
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
    const std::array<Timeline, 2> timelines{Scenario::from_record(a.record()["scenario"]),
                                            Scenario::from_record(b.record()["scenario"])};
    Timeline both = timelines[0].joined(timelines[1]);
    both.period = {earliest, latest};
    if (takes_single_years) both.cycle_years = 1;
    years = both.years_for(year, earliest);
    first_year = both.is_whole_cycle(years) ? summaries[0].front().year : years.first;
    first_years = {first_year, first_year + years.count() - 1};
    for (const int side : {0, 1}) {
        for (const StoredRow& row : runs[side]->rows("totals.csv", years.first, years.last)) {
            for (Pair* pair :
                 {&by_land_use[row.land_use], &by_region[row.region], &by_both[{row.region, row.land_use}], &total})
                (*pair)[side].add(row, quantity, 1.0 / years.count());
        }
    }
    GroupTotal first;
    for (const StoredRow& row : summaries[0]) {
        if (row.year >= first_years.first && row.year <= first_years.last)
            first.add(row, quantity, 1.0 / years.count());
    }
    first_value = first.value();

    if (both.changes_within(years)) reporter.warn(changing_measures_warning(years));
    if (timelines[0].weather != timelines[1].weather)
        reporter.warn("the runs have different weather or droughts, which is part of their difference.");
    if (a.follows_wetness() != b.follows_wetness())
        reporter.warn(
            "only one of the runs counts fen and reedland by how wet they are, which may be part of their difference.");
    const std::array area_ha{summaries[0].front().values.at("area_ha"), summaries[1].front().values.at("area_ha")};
    if (std::abs(area_ha[0] - area_ha[1]) > 1e-5 * area_ha[0]) {
        reporter.warn(
            fmt::format("the runs cover different areas ({:.6g} and {:.6g} ha), which is part of their difference.",
                        area_ha[0], area_ha[1]));
    }
}

}  // namespace peatvox
