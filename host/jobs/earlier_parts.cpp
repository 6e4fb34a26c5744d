#include "host/jobs/earlier_parts.hpp"

#include <algorithm>

#include "base/parallel.hpp"

namespace peatvox {
namespace {

constexpr std::size_t version_1_sums = 9;

/// Even if all its peat were fully aerated, and kept only this share of its organic matter.
bool keeps_its_grade(const Soils& soils, std::size_t cell, float kept_share) {
    thread_local std::vector<Horizon> horizons;
    soils.horizons(cell, INFINITY, horizons);
    const SoilRules rules = soils.rules();
    const GroundCells ground = soils.ground();
    SoilSurvey survey(rules, ground, cell);
    for (Horizon horizon : horizons) {
        const float organic = horizon.organic_fraction * kept_share;
        horizon.organic_fraction = organic / (organic + 1 - horizon.organic_fraction + 1e-9F);
        horizon.share *= kept_share;
        survey.add(horizon);
    }
    return survey.summary().peat_grade() == soils[cell].peat_grade();
}

}  // namespace

bool version_1_holds_for(const PreparedRun& setup) {
    if (setup.factors.marsh_follows_water && setup.plan->ever_has(is_marsh)) return false;
    const Forcing& forcing = setup.drivers.forcing;
    if (forcing.parameters.extended) return forcing.year_count == 1;
    float decay_per_year = 0;
    for (const ForcingExtremes& extremes : forcing.extremes)
        decay_per_year = std::max(decay_per_year, extremes.thinning_per_year);
    const float kept_share = std::exp(-decay_per_year * static_cast<float>(forcing.year_count - 1));
    const std::vector<Plan::Column>& columns = setup.plan->columns;
    return parallel_count(columns.size(), [&](std::size_t at) {
               return !keeps_its_grade(*setup.site.soils, columns[at].cell, kept_share);
           }) == 0;
}

std::string outdated_part_note(const std::string& path) {
    return path + " is from an earlier release, and lacks sums that this job needs. Its share is computed again.";
}

bool widen_version_1(Outcome& part, const PreparedRun& setup, const Request& request) {
    Outcome wide(setup, request);
    const std::size_t totals = wide.sums.size() / column::all_sums;
    const std::size_t columns = setup.plan->columns.size();
    const std::size_t rows = column::kept_row_count(setup.parameters().extended);
    if (part.sums.size() != totals * version_1_sums + 1 ||
        part.kept.size() != request.map_years.size() * (rows - 1) * columns)
        return false;
    for (std::size_t total = 0; total < totals; ++total)
        std::copy_n(&part.sums[total * version_1_sums], version_1_sums, &wide.sums[total * column::all_sums]);
    wide.sums.back() = part.sums.back();
    const float* from = part.kept.data();
    for (std::size_t row = 0; row < request.map_years.size() * rows; ++row) {
        if (row % rows == column::kept_lost_grades) continue;
        std::copy_n(from, columns, wide.kept.data() + row * columns);
        from += columns;
    }
    part.sums = std::move(wide.sums);
    part.kept = std::move(wide.kept);
    return true;
}

}  // namespace peatvox
