#include "host/studies/area.hpp"

#include <numeric>
#include <set>

namespace peatvox {

Result Area::run(Model& model, const Scenario& scenario, const Request& request, Reporter& reporter) const {
    return model.run(model.set_up(scenario, polygon, reporter), request, reporter);
}

std::vector<TotalsRow> Area::rows(const Result& result, int year) const {
    if (is_whole()) return result.rows(year);
    const Regions& all = *result.setup->site.regions;
    std::vector<std::size_t> numbers = region_numbers({regions, {"region"}}, all.names());
    if (regions.empty()) {
        numbers.resize(all.names().size());
        std::iota(numbers.begin(), numbers.end(), 0);
    }
    std::erase_if(numbers, [&](std::size_t region) { return !polygon.empty() && !all.is_within_ring(region); });
    std::vector<TotalsRow> found;
    for (const std::size_t region : std::set(numbers.begin(), numbers.end()))
        std::ranges::copy(result.rows(year, region, region + 1), std::back_inserter(found));
    return found;
}

Amounts Area::total(const Result& result, int year) const {
    Amounts sum{};
    for (const TotalsRow& row : rows(result, year)) add_to(sum, row.amounts);
    return sum;
}

}  // namespace peatvox
