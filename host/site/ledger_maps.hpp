// The maps that only the ledger reads: wood, suitability and measured subsidence.
#pragma once

#include "host/site/soils.hpp"

namespace peatvox {

/// The maps of the forest and GreenhousePeat layers, which do not change in time.
struct LedgerMaps {
    LedgerMaps(const LedgerMapSettings& settings, Landscape& landscape, const Soils& soils, Reporter& reporter);

    /// What `organic_subsidence_mm` follows from, for a device that surveys the soil itself.
    [[nodiscard]] MeasuredSubsidence measured() const;

    Field wood_m3_ha;
    Field suitability{NAN};
    /// Measured subsidence times the organic volume fraction, on peatland.
    Field organic_subsidence_mm{NAN};

private:
    void read_subsidence(const LedgerMapSettings& settings, Landscape& landscape, const Soils& soils,
                         Reporter& reporter);

    Field measured_mm_{NAN};
    MeasuredSubsidence measured_;  ///< without its map
};

}  // namespace peatvox
