#include "host/studies/comparison.hpp"

#include <fmt/core.h>

#include <set>
#include <utility>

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
    is_empty_ = is_empty_ && share == 0;
}

void GroupTotal::accumulate(const StoredRow& row, const std::string& quantity) {
    if (std::exchange(year_, row.year) != row.year) {
        earlier_years_ = cumulative();
        year_sum_ = year_weight_ = 0;
    }
    const double weight = quantity.ends_with("_mm") ? row.values.at("area_ha") : 0;
    year_sum_ += row.values.at(quantity) * (quantity.ends_with("_mm") ? weight : 1);
    year_weight_ += weight;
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
        if (runs[side]->is_ranking())
            throw InputError(runs[side]->folder() + ": is a ranking. Run its plan.toml, and compare that.");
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
    if (!quantity.ends_with("_ha") && quantity != "oxidation_share") cumulative_years = {earliest, year};
    is_cumulative_by_part = cumulative_years.has_value();
    std::string lacking;
    for (const int side : {0, 1}) {
        const auto take = [&](const StoredRow& row, std::initializer_list<Pair*> pairs) {
            for (Pair* pair : pairs) {
                GroupTotal& own = (*pair)[side];
                own.add(row, quantity, row.year >= years.first && row.year <= years.last ? 1.0 / years.count() : 0);
                if (row.year >= earliest && row.year <= year) own.accumulate(row, quantity);
            }
        };
        for (const StoredRow& row : summaries[side]) take(row, {&total});
        std::set<int> seen;
        if (runs[side]->has("totals.csv")) {
            runs[side]->for_each_row("totals.csv", earliest, std::max(year, years.last),
                                     {quantity, "area_ha", "subsidence_mm"}, [&](const StoredRow& row) {
                                         seen.insert(row.year);
                                         take(row, {&by_land_use[row.land_use], &by_region[row.region],
                                                    &by_both[{row.region, row.land_use}]});
                                     });
        }
        const auto has_all = [&](int from, int to) {
            return std::distance(seen.lower_bound(from), seen.upper_bound(to)) == to - from + 1;
        };
        is_cumulative_by_part = is_cumulative_by_part && has_all(earliest, year);
        if (!has_all(years.first, years.last)) lacking = runs[side]->folder();
    }
    if (!lacking.empty()) {
        reporter.warn(
            fmt::format("{}: has no totals by region and land use {}, so only the whole is compared. Widen "
                        "output.tables or output.table_years.",
                        lacking, years.when()));
        by_land_use.clear();
        by_region.clear();
        by_both.clear();
    }
    const std::string supply = "summer_supply_m3";
    if (summaries[0].front().values.contains(supply) && summaries[1].front().values.contains(supply)) {
        Pair& pair = summer_supply_m3.emplace();
        for (const int side : {0, 1}) {
            for (const StoredRow& row : summaries[side])
                pair[side].add(row, supply,
                               row.year >= years.first && row.year <= years.last ? 1.0 / years.count() : 0);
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
