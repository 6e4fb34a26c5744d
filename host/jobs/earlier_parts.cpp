#include "host/jobs/earlier_parts.hpp"

#include <algorithm>

#include "base/parallel.hpp"

namespace peatvox {
namespace {

/// The most that a layer can lose in the run leaves it this share of its organic matter.
float least_kept_share(const Forcing& forcing, int years) {
    float decay_per_year = 0;
    for (const ForcingExtremes& extremes : forcing.extremes)
        decay_per_year = std::max(decay_per_year, extremes.thinning_per_year);
    return std::exp(-decay_per_year * static_cast<float>(years));
}

/// All that can oxidise in it is peat and stays so, which makes the peat that it loses its subsidence.
bool sinks_by_peat_alone(const Soils& soils, std::size_t cell, float kept_share) {
    thread_local std::vector<Horizon> horizons;
    soils.horizons(cell, INFINITY, horizons);
    return soils[cell].is_peatland && std::ranges::all_of(horizons, [&](Horizon horizon) {
               const float organic = horizon.organic_fraction * kept_share;
               horizon.organic_fraction = organic / (organic + 1 - horizon.organic_fraction + 1e-9F);
               return organic == 0 || soils.is_peat(horizon);
           });
}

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
    const float kept_share = least_kept_share(forcing, forcing.year_count - 1);
    const std::vector<Plan::Column>& columns = setup.plan->columns;
    return parallel_count(columns.size(), [&](std::size_t at) {
               return !keeps_its_grade(*setup.site.soils, columns[at].cell, kept_share);
           }) == 0;
}

std::string outdated_part_note(const std::string& path) {
    return path + " is from an earlier release, and lacks sums that this job needs. Its share is computed again.";
}

bool earlier_run_holds_for(const PreparedRun& setup) {
    const Forcing& forcing = setup.drivers.forcing;
    const float kept_share = least_kept_share(forcing, forcing.year_count);
    const std::vector<Plan::Column>& columns = setup.plan->columns;
    return !forcing.parameters.extended && version_1_holds_for(setup) &&
           parallel_count(columns.size(), [&](std::size_t at) {
               return !sinks_by_peat_alone(*setup.site.soils, columns[at].cell, kept_share);
           }) == 0;
}

bool widen_earlier_run(Outcome& part, int version, const PreparedRun& setup, const Request& request) {
    // Each version has the first rows of the sums, and keeps the oxidation, the depth, [the lost grades] and the
    // sinking.
    const std::size_t sum_rows = version == 1 ? 9 : 17;
    const std::size_t kept_rows = version == 1 ? 3 : 4;
    const std::size_t regions = setup.site.regions->names().size();
    const std::size_t totals = request.year_count * regions * land_use_count;
    const std::size_t columns = setup.plan->columns.size();
    if (part.sums.size() != totals * sum_rows + 1 || part.kept.size() != request.map_years.size() * kept_rows * columns)
        return false;
    Outcome wide(setup, request);
    std::array<Fixed, column::all_sums> rows{};
    for (std::size_t total = 0; total < totals; ++total) {
        std::copy_n(&part.sums[total * sum_rows], sum_rows, rows.begin());
        const std::size_t year_and_region = total / land_use_count;
        setup.sum_layout.add(wide.sums,
                             {static_cast<int>(year_and_region / regions), year_and_region % regions,
                              static_cast<LandUse>(total % land_use_count)},
                             rows.data());
    }
    wide.sums.back() = part.sums.back();
    for (std::size_t map = 0; map < request.map_years.size(); ++map) {
        for (const column::Kept row :
             {column::kept_oxidation, column::kept_depth, column::kept_lost_peat, column::first_kept_sinking}) {
            std::copy_n(part.kept.data() + (map * kept_rows + std::min<std::size_t>(row, kept_rows - 1)) * columns,
                        columns, wide.kept.data() + (map * column::kept_row_count(false) + row) * columns);
        }
    }
    part.sums = std::move(wide.sums);
    part.kept = std::move(wide.kept);
    return true;
}

}  // namespace peatvox
