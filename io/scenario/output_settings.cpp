#include "io/scenario/output_settings.hpp"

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
      has_suitability(scenario.has("forest.suitability")) {
    if (!scenario.has("output.map_years")) map_years.value = {period.start_year, period.end_year()};
}

}  // namespace peatvox
