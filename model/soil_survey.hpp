// What a cell's soil amounts to at the start.
#pragma once

#include "model/horizons.hpp"

namespace peatvox {

struct SoilSummary {
    float peat_m = 0;      ///< in all that is kept of the column
    float peat_kg_m3 = 0;  ///< organic density of the peat in the top 1.2 m
    bool is_peatland = false;
    bool has_thick_peat = false;  ///< by the national inventory's measure
    bool can_change = false;      ///< is peatland, or holds something that oxidises, compacts or shrinks
    bool is_missing = false;
    std::uint8_t cover_cm = 0;  ///< inert soil on top, up to 255

    [[nodiscard]] PEATVOX_FUNCTION std::uint16_t peat_grade() const { return has_thick_peat ? 2 : is_peatland ? 1 : 0; }
};

/// GreenhousePeat's map of measured subsidence.
struct MeasuredSubsidence {
    PerCell<float> mm{nullptr, NAN};
    float sign = 1;
    float volume_fraction = NAN;  ///< NaN: from the peat's organic density
    float particle_kg_m3 = 1;

    /// Sinking times the organic volume fraction. NaN without data, and off peatland.
    [[nodiscard]] PEATVOX_FUNCTION float organic_mm(std::size_t cell, const SoilSummary& soil) const {
        if (!soil.is_peatland) return NAN;
        return larger(sign * mm[cell], 0.0F) * given_or(volume_fraction, soil.peat_kg_m3 / particle_kg_m3);
    }
};

/// Sums up a cell's horizons at the start of a run. It takes them joined, from the top down.
class SoilSurvey {
public:
    PEATVOX_FUNCTION SoilSurvey(const SoilRules& rules, const GroundCells& ground, std::size_t cell)
        : rules_(rules),
          reach_m_(rules.uses_atlantis_law ? given_or(ground.oxidation_depth_m[cell], rules.reach_m) : rules.reach_m) {}

    [[nodiscard]] PEATVOX_FUNCTION bool can_oxidise(const Horizon& horizon) const {
        return horizon.organic_fraction > (horizon.material != nullptr
                                               ? given_or(horizon.material->min_organic_fraction, rules_.floor_fraction)
                                               : rules_.floor_fraction);
    }

    PEATVOX_FUNCTION void add(const Horizon& horizon) {
        if (horizon.organic_fraction >= rules_.peat_fraction) {
            add_peat(horizon);
        } else {
            is_unbroken_ = false;
        }
        const bool is_unripe = (horizon.material != nullptr && horizon.material->ripening_n > 0) ||
                               (horizon.rest != nullptr && horizon.rest->ripening_n > 0);
        can_change_ |= (can_oxidise(horizon) && top_m_ < reach_m_ - depth_slack_m) ||
                       (horizon.compacts && (rules_.consolidates || (rules_.shrinks && is_unripe)));
        if (horizon.organic_fraction == 0 && cover_m_ == top_m_) cover_m_ += horizon.whole_m();
        top_m_ += horizon.whole_m();
    }

    [[nodiscard]] PEATVOX_FUNCTION SoilSummary summary() const {
        const bool is_peatland = topsoil_peat_m_ >= rules_.peatland_m;
        return {peat_m_,
                topsoil_peat_m_ > 0 ? topsoil_organic_kg_m2_ / topsoil_peat_m_ : 0,
                is_peatland,
                is_peatland && shallow_peat_m_ >= rules_.nir_peat_m,
                can_change_ || is_peatland,  // whose gases follow the water, if nothing else does
                top_m_ == 0,
                static_cast<std::uint8_t>(smaller(100 * cover_m_, 255.0F))};
    }

private:
    PEATVOX_FUNCTION void add_peat(const Horizon& horizon) {
        constexpr float kept_depth_m = 5;  // every reading of GeoTOP keeps this much, so a store gives the same map
        is_unbroken_ = (top_m_ < kept_depth_m - depth_slack_m || is_unbroken_) && horizon.share == 1 &&
                       rules_.lithology != Lithology::sampled;
        peat_m_ += is_unbroken_ && horizon.lithoclass == lithoclass::peat
                       ? horizon.whole_m()
                       : above_m(horizon, rules_.kind == SubsurfaceKind::geotop ? kept_depth_m : INFINITY);
        topsoil_peat_m_ += above_m(horizon, topsoil_m);
        shallow_peat_m_ += above_m(horizon, inventory_depth_m);
        topsoil_organic_kg_m2_ += above_m(horizon, topsoil_m) * horizon.organic_kg_m3;
    }

    [[nodiscard]] PEATVOX_FUNCTION float above_m(const Horizon& horizon, float depth_m) const {
        return smaller(larger(depth_m - top_m_, 0.0F), horizon.whole_m()) * horizon.share;
    }

    const SoilRules& rules_;
    float reach_m_;
    float top_m_ = 0, cover_m_ = 0, peat_m_ = 0, topsoil_peat_m_ = 0, shallow_peat_m_ = 0, topsoil_organic_kg_m2_ = 0;
    bool is_unbroken_ = false, can_change_ = false;
};

PEATVOX_FUNCTION SoilSummary survey_soil(const SoilRules& rules, const GroundCells& ground, std::size_t cell) {
    SoilSurvey survey(rules, ground, cell);
    HorizonWalk walk(rules, ground, cell, INFINITY, true);
    for (Horizon horizon; walk.next(horizon);) survey.add(horizon);
    return survey.summary();
}

}  // namespace peatvox
