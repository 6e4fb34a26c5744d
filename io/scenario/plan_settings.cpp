#include "io/scenario/plan_settings.hpp"

#include <algorithm>

#include "io/scenario/reading.hpp"

namespace peatvox {
namespace {

PlanSettings::Scope scope_of(const Scenario& entry, const std::string& prefix, int start_year) {
    const int first_year = if_given(entry, &Scenario::integer, prefix + "first_year").value_or(start_year);
    return {{entry.origin()},
            std::max(first_year - start_year, 0),
            placed(entry, &Scenario::texts, prefix + "regions"),
            entry.points(prefix + "polygon")};
}

}  // namespace

PlanSettings::PlanSettings(const Scenario& scenario)
    : sres{.name = scenario.text("land_use.sres"),
           .scope = {.place = {scenario.place("land_use.sres")},
                     .regions = placed(scenario, &Scenario::texts, "land_use.sres_regions"),
                     .polygon = scenario.points("land_use.sres_polygon")},
           .large_polders = placed(scenario, &Scenario::texts, "land_use.large_polders"),
           .meadowbird_raise_m = scenario.number("land_use.meadowbird_raise_m"),
           .marsh_raise_m = scenario.number("land_use.marsh_raise_m")},
      measures{.place = {scenario.place("measures")}},
      all_land_sinks(scenario.flag("processes.deep_subsidence")) {
    for (const Scenario& entry : scenario.entries("land_use.changes")) {
        changes.push_back({.scope = scope_of(entry, "land_use.changes.", scenario.start_year()),
                           .except_regions = placed(entry, &Scenario::texts, "land_use.changes.except_regions"),
                           .from = if_given(entry, &Scenario::texts, "land_use.changes.from"),
                           .to = if_given(entry, &Scenario::text, "land_use.changes.to"),
                           .share = entry.number("land_use.changes.share"),
                           .raise_m = entry.number("land_use.changes.raise_m"),
                           .peatland_only = entry.flag("land_use.changes.peatland_only")});
    }
    for (const Scenario& entry : scenario.entries("measures"))
        measures.value.push_back(
            {scope_of(entry, "measures.", scenario.start_year()), entry.texts("measures.land_uses")});
}

}  // namespace peatvox
