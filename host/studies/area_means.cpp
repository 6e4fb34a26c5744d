#include "host/studies/area_means.hpp"

#include "base/parallel.hpp"

namespace peatvox {
namespace {

void divide(Amounts& sum, YearRange years) {
    for (double& amount : sum) amount /= years.count();
}

}  // namespace

const AreaMeans::Totals& AreaMeans::in(int year) const {
    if (const auto known = by_year_.find(year); known != by_year_.end()) return known->second;
    Totals totals;
    for (const TotalsRow& row : area_.rows(result_, year - result_.setup->output.period.start_year)) {
        add_to(totals.total, row.amounts);
        add_to(totals.by_use[row.use], row.amounts);
    }
    return by_year_[year] = std::move(totals);
}

AreaMeans::Totals AreaMeans::over(YearRange years) const {
    Totals mean;
    for (int year = years.first; year <= years.last; ++year) {
        add_to(mean.total, in(year).total);
        for (const auto& [use, amounts] : in(year).by_use) add_to(mean.by_use[use], amounts);
    }
    divide(mean.total, years);
    for (auto& [use, amounts] : mean.by_use) divide(amounts, years);
    return mean;
}

Means AreaMeans::of(const std::string& quantity) const {
    return [this, &column = quantity_named(quantity)](YearRange years) { return column.value(over(years).total); };
}

std::vector<Amounts> region_means(const Result& result, YearRange years) {
    const int start_year = result.setup->output.period.start_year;
    std::vector<Amounts> means(result.setup->site.regions->names().size());
    parallel_for(means.size(), [&](std::size_t region) {
        for (int year = years.first; year <= years.last; ++year) {
            for (const TotalsRow& row : result.rows(year - start_year, region, region + 1))
                add_to(means[region], row.amounts);
        }
        divide(means[region], years);
    });
    return means;
}

}  // namespace peatvox
