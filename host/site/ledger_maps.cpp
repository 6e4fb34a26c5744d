#include "host/site/ledger_maps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/large_array.hpp"
#include "base/parallel.hpp"

namespace peatvox {

MeasuredSubsidence LedgerMaps::measured() const {
    MeasuredSubsidence whole = measured_;
    whole.mm = measured_mm_.view();
    return whole;
}

void LedgerMaps::read_subsidence(const LedgerMapSettings& settings, Landscape& landscape, const Soils& soils,
                                 Reporter& reporter) {
    const Input& source = settings.subsidence_mm;
    measured_mm_ = landscape.field(source, reporter);
    measured_ = {.sign = settings.sinking_is_negative.value_or(false) ? -1.0F : 1.0F,
                 .volume_fraction = settings.organic_volume_fraction.value_or(NAN),
                 .particle_kg_m3 = settings.mean_particle_kg_m3};
    const MeasuredSubsidence map = measured();
    const std::size_t count = landscape.cells().size();
    std::size_t known = 0;
    std::size_t rising = 0;
    std::size_t rising_peat = 0;
    std::size_t blank_peat = 0;
    float largest_mm = 0;
    organic_subsidence_mm.values = large_array<float>(count);
#pragma omp parallel for reduction(+ : known, rising, rising_peat, blank_peat) reduction(max : largest_mm) if (count > range_size)
    for (std::size_t cell = 0; cell < count; ++cell) {
        const float sinking_mm = map.sign * map.mm[cell];
        const bool is_peatland = soils[cell].is_peatland;
        organic_subsidence_mm.values[cell] = map.organic_mm(cell, soils[cell]);
        if (std::isnan(sinking_mm)) {
            blank_peat += is_peatland ? 1 : 0;
            continue;
        }
        ++known;
        rising += sinking_mm < 0 ? 1 : 0;
        rising_peat += sinking_mm < 0 && is_peatland ? 1 : 0;
        largest_mm = std::max(largest_mm, std::abs(sinking_mm));
    }
    if (2 * rising > known && !settings.sinking_is_negative.has_value()) {
        throw InputError(
            source.place +
            " is mostly negative. Say which sign sinking has: greenhousepeat.sinking = \"negative\" or \"positive\".");
    }
    if (largest_mm > 0 && largest_mm < 0.05 && source.unit.empty()) {
        throw InputError(
            fmt::format("{} is at most {:.2g} mm a year, which looks like metres. Give unit = \"m\", or unit = \"mm\" "
                        "if it is right.",
                        source.place, largest_mm));
    }
    if (rising_peat > 0)
        reporter.warn(fmt::format("{} shows {} peatland cells rising; GreenhousePeat gives them no CO2.", source.place,
                                  rising_peat));
    if (blank_peat > 0)
        reporter.warn(fmt::format(
            "{} has no data in {} peatland cells. GreenhousePeat leaves them out: see area_ha in methods.csv.",
            source.place, blank_peat));
}

LedgerMaps::LedgerMaps(const LedgerMapSettings& settings, Landscape& landscape, const Soils& soils, Reporter& reporter)
    : wood_m3_ha(landscape.field(settings.wood_m3_ha, reporter)) {
    if (settings.suitability.is_given) suitability = landscape.field(settings.suitability, reporter);
    if (settings.subsidence_mm.is_given) read_subsidence(settings, landscape, soils, reporter);
}

}  // namespace peatvox
