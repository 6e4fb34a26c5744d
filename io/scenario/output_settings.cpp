#include "io/scenario/output_settings.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <set>

#include "base/diagnostics.hpp"
#include "io/scenario/reading.hpp"

namespace peatvox {

OutputSettings::OutputSettings(const Scenario& scenario)
    : period(scenario),
      title(if_given(scenario, &Scenario::text, "title")),
      is_synthetic(scenario.flag("synthetic")),
      map_years(placed(scenario, &Scenario::integers, "output.map_years")),
      map_every(if_given(scenario, &Scenario::integer, "output.map_every")),
      geotiff(scenario.flag("output.geotiff")),
      voxels(placed(scenario, &Scenario::flag, "output.voxels")),
      has_processes(scenario.flag("processes.consolidation") || scenario.flag("processes.shrinkage") ||
                    scenario.flag("processes.deep_subsidence") || scenario.flag("processes.fill")),
      has_measured_subsidence(scenario.has("greenhousepeat.subsidence_mm")),
      has_suitability(scenario.has("forest.suitability")),
      chooses_tables(scenario.has("output.tables")),
      is_dutch(scenario.text("output.csv") == "dutch"),
      table_years(placed(scenario, &Scenario::integers, "output.table_years")),
      table_every(if_given(scenario, &Scenario::integer, "output.table_every")) {
    const std::vector<std::string> tables = scenario.texts("output.tables");
    writes_totals = !chooses_tables || std::ranges::count(tables, "totals") > 0;
    writes_methods = !chooses_tables || std::ranges::count(tables, "methods") > 0;
    writes_regions = !chooses_tables || std::ranges::count(tables, "regions") > 0;
    if (!scenario.has("output.table_years") && !table_every) table_every = 1;
    if (!scenario.has("output.map_years")) map_years.value = {period.start_year, period.end_year()};
}

std::vector<int> OutputSettings::indices_of(const Placed<std::vector<int>>& years, std::optional<int> every) const {
    std::set<int> indices;
    for (const int year : years.value) {
        if (year < period.start_year || year > period.end_year())
            throw InputError(fmt::format("{} has {}, which is outside the run. Give years from start_year to end_year.",
                                         years.place.text, year));
        indices.insert(year - period.start_year);
    }
    for (int index = 0; every && index < period.year_count; index += *every) indices.insert(index);
    return {indices.begin(), indices.end()};
}

}  // namespace peatvox
