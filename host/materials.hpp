#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <unordered_map>

#include "io/scenario.hpp"
#include "io/subsurface.hpp"

namespace peatvox {

/// The parameters of one lithoclass in one stratigraphic unit. NaN: not given.
struct Material {
    float a = 0, b = 0, c = 0, ocr = 1, wet_n_m3 = 0, dry_n_m3 = 0;
    float ripening_n = 0, clay_fraction = NAN, organic_fraction = NAN;
    float bulk_kg_m3 = NAN, atlantis_kg_m3_day = NAN, min_organic_fraction = NAN;

    [[nodiscard]] double isotache_exponent() const { return c > 0 ? (double{b} - a) / c : 0; }
    [[nodiscard]] double log_initial_age_days() const { return isotache_exponent() * std::log(double{ocr}); }
    /// The two terms of the shrinkage factor that do not change.
    [[nodiscard]] double water_m3_kg() const { return (clay_fraction + 3.0 * organic_fraction) / 1000; }
    [[nodiscard]] double solids_m3_kg() const {
        const double rest = 1.0 - clay_fraction - organic_fraction;
        return 0.2 * rest / 1000 + rest / 2650 + organic_fraction / 1470.0 + clay_fraction / 2500.0;
    }
};

/// The built-in parameters, or the user's table, in our column names or Atlantis's.
class Materials {
public:
    explicit Materials(const Scenario& scenario);

    /// Null if the user's table lacks it.
    [[nodiscard]] const Material* find(std::uint16_t unit, std::uint8_t lithoclass) const;
    /// For layers that are not the subsurface model's own: soil horizons, made ground and fill.
    [[nodiscard]] const Material& find_or_built_in(std::uint16_t unit, std::uint8_t lithoclass) const;
    [[nodiscard]] const std::string& path() const { return path_; }

private:
    std::string path_;
    bool has_geotop_classes_;
    std::unordered_map<std::uint32_t, Material> table_;
};

}  // namespace peatvox
