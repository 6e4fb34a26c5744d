#include "host/site/ledger_maps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/large_array.hpp"

namespace peatvox {

LedgerMaps::LedgerMaps(const Scenario& scenario, Landscape& landscape, const Soils& soils, Reporter& reporter)
    : wood_m3_ha(landscape.field(scenario, "forest.wood_production", reporter)) {
    if (scenario.has("forest.suitability")) suitability = landscape.field(scenario, "forest.suitability", reporter);
    constexpr const char* key = "greenhousepeat.subsidence_mm";
    if (!scenario.has(key)) return;
    const Field measured_mm = landscape.field(scenario, key, reporter);
    const float sign = scenario.text("greenhousepeat.sinking") == "negative" ? -1 : 1;
    const float particle_kg_m3 = (scenario.single("greenhousepeat.particle_density_min") +
                                  scenario.single("greenhousepeat.particle_density_max")) /
                                 2;
    const float given_fraction = scenario.has("greenhousepeat.organic_volume_fraction")
                                     ? scenario.single("greenhousepeat.organic_volume_fraction")
                                     : NAN;
    std::size_t known = 0;
    std::size_t rising = 0;
    std::size_t rising_peat = 0;
    std::size_t blank_peat = 0;
    float largest_mm = 0;
    organic_subsidence_mm.values = large_array<float>(landscape.cells().size(), NAN);
    for (std::size_t cell = 0; cell < landscape.cells().size(); ++cell) {
        const float sinking_mm = sign * measured_mm[cell];
        const bool is_peatland = soils[cell].is_peatland;
        if (std::isnan(sinking_mm)) {
            blank_peat += is_peatland ? 1 : 0;
            continue;
        }
        ++known;
        rising += sinking_mm < 0 ? 1 : 0;
        rising_peat += sinking_mm < 0 && is_peatland ? 1 : 0;
        largest_mm = std::max(largest_mm, std::abs(sinking_mm));
        const float fraction = std::isnan(given_fraction) ? soils[cell].peat_kg_m3 / particle_kg_m3 : given_fraction;
        if (is_peatland) organic_subsidence_mm.values[cell] = std::max(sinking_mm, 0.0F) * fraction;
    }
    if (2 * rising > known && !scenario.has("greenhousepeat.sinking")) {
        throw InputError(
            scenario.place(key) +
            " is mostly negative. Say which sign sinking has: greenhousepeat.sinking = \"negative\" or \"positive\".");
    }
    if (largest_mm > 0 && largest_mm < 0.05 && scenario.source(key).unit.empty()) {
        throw InputError(
            fmt::format("{} is at most {:.2g} mm a year, which looks like metres. Give unit = \"m\", or unit = \"mm\" "
                        "if it is right.",
                        scenario.place(key), largest_mm));
    }
    if (rising_peat > 0)
        reporter.warn(fmt::format("{} shows {} peatland cells rising; GreenhousePeat gives them no CO2.",
                                  scenario.place(key), rising_peat));
    if (blank_peat > 0)
        reporter.warn(fmt::format(
            "{} has no data in {} peatland cells. GreenhousePeat leaves them out: see area_ha in methods.csv.",
            scenario.place(key), blank_peat));
}

}  // namespace peatvox
