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

Means stored_means(const std::vector<StoredRow>& summary, std::string quantity) {
    return [&summary, quantity = std::move(quantity)](YearRange years) {
        GroupTotal mean;
        for (const StoredRow& row : summary) {
            if (row.year >= years.first && row.year <= years.last) mean.add(row, quantity, 1.0 / years.count());
        }
        return mean.value();
    };
}

std::optional<Figures> Comparison::figures(const std::string& column) const {
    if (!summaries_[0].front().values.contains(column) || !summaries_[1].front().values.contains(column))
        return std::nullopt;
    return Figures(*this, stored_means(summaries_[0], column), stored_means(summaries_[1], column));
}

Comparison::Comparison(const StoredResults& a, const StoredResults& b, std::string compared, int wanted_year,
                       Reporter& reporter, bool takes_single_years)
    : quantity(std::move(compared)) {
    quantity_named(quantity);
    const std::array runs{&a, &b};
    for (const int side : {0, 1}) {
        if (runs[side]->is_ensemble())
            throw InputError(runs[side]->folder() +
                             ": is an ensemble. Compare two runs or two ensembles, or use peatvox report.");
        if (runs[side]->is_ranking())
            throw InputError(runs[side]->folder() + ": is a ranking. Run its plan.toml, and compare that.");
        if (runs[side]->is_study())
            throw InputError(runs[side]->folder() +
                             ": is a study, whose options.csv compares its options. Name two runs.");
        summaries_[side] = runs[side]->rows("summary.csv");
        if (summaries_[side].empty())
            throw InputError(runs[side]->folder() + "/summary.csv: has no rows. Run the scenario again.");
    }
    const int earliest = std::max(summaries_[0].front().year, summaries_[1].front().year);
    const int latest = std::min(summaries_[0].back().year, summaries_[1].back().year);
    year = wanted_year == 0 ? latest : wanted_year;
    if (year < earliest || year > latest) {
        throw InputError(
            fmt::format("{} is not in both runs: they cover {} to {} and {} to {}. Choose a year that they share.",
                        year, summaries_[0].front().year, summaries_[0].back().year, summaries_[1].front().year,
                        summaries_[1].back().year));
    }
    static_cast<Basis&>(*this) =
        Basis({Scenario::from_record(a.record()["scenario"]), Scenario::from_record(b.record()["scenario"])},
              {earliest, latest}, year, takes_single_years);
    if (is_flow(quantity)) cumulative_years = so_far;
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
        for (const StoredRow& row : summaries_[side]) take(row, {&total});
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
    reporter.warn_of(warnings(false));
    if (a.follows_wetness() != b.follows_wetness())
        reporter.warn(
            "only one of the runs counts fen and reedland by how wet they are, which may be part of their difference.");
    const std::array area_ha{summaries_[0].front().values.at("area_ha"), summaries_[1].front().values.at("area_ha")};
    if (std::abs(area_ha[0] - area_ha[1]) > 1e-5 * area_ha[0]) {
        reporter.warn(
            fmt::format("the runs cover different areas ({:.6g} and {:.6g} ha), which is part of their difference.",
                        area_ha[0], area_ha[1]));
    }
}

}  // namespace peatvox
