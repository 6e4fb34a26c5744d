// The parameters of a soil, and the table that finds them.
#pragma once

#include <cmath>
#include <cstdint>

#include "model/voxel.hpp"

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

struct OrganicContent {
    float fraction = 0;
    float kg_m3 = 0;
};

/// A material with what follows from it, worked out once so that a layer only copies it.
struct MaterialRow : Material {
    std::uint32_t key = 0;
    OrganicContent organic;
    float exponent = 0, log_age_days = 0, bound_water_m3_kg = 0, solid_m3_kg = 0;
};

struct MaterialTable {
    static constexpr std::uint32_t any_unit = 65536;
    static constexpr std::size_t built_in_rows = 4;
    /// The built-in peat, clay, sandy clay and sand; then the user's rows, by key.
    Span<MaterialRow> rows;
    bool is_from_user = false;
    bool has_geotop_classes = true;

    PEATVOX_FUNCTION static constexpr std::uint32_t key_of(std::uint32_t unit, std::uint8_t code) {
        return unit * 256 + code;
    }
    PEATVOX_FUNCTION static constexpr std::size_t built_in_row(std::uint8_t code) {
        return code >= lithoclass::peat && code <= lithoclass::sandy_clay ? code - lithoclass::peat : 3;
    }

    /// Null if the user's table lacks it.
    [[nodiscard]] PEATVOX_FUNCTION const MaterialRow* find(std::uint16_t unit, std::uint8_t code) const {
        if (!is_from_user) return &rows[built_in_row(code)];
        const MaterialRow* own = with_key(key_of(unit, code));
        return own != nullptr ? own : with_key(key_of(any_unit, code));
    }

    /// For layers that are not the subsurface model's own: soil horizons, made ground and fill.
    [[nodiscard]] PEATVOX_FUNCTION const MaterialRow* find_or_built_in(std::uint16_t unit, std::uint8_t code) const {
        const MaterialRow* found = has_geotop_classes ? find(unit, code) : nullptr;
        return found != nullptr ? found : &rows[built_in_row(code)];
    }

    [[nodiscard]] PEATVOX_FUNCTION const MaterialRow* with_key(std::uint32_t key) const {
        const std::size_t at =
            first_not_before(built_in_rows, rows.count, [&](std::size_t row) { return rows[row].key < key; });
        return at < rows.count && rows[at].key == key ? &rows[at] : nullptr;
    }
};

}  // namespace peatvox
