// The emission factors of the ledger and of the other methods.
#pragma once

#include <array>
#include <string>

#include "io/scenario/site_settings.hpp"
#include "model/land_use.hpp"

namespace peatvox {

using PerLandUse = std::array<double, land_use_count>;

inline constexpr double co2_per_c = 44.0 / 12;
inline constexpr double ch4_per_c = 16.0 / 12;
inline constexpr double n2o_per_n = 44.0 / 28;

struct HabitatFactors {
    PerLandUse ch4_c_kg_ha{};
    PerLandUse co2_c_kg_ha{};
};
/// "corrected", "published", or the path of a table whose rows replace the corrected ones.
HabitatFactors habitat_factors(const std::string& choice);

struct WarmingPotentials {
    double ch4;
    double n2o;
};
WarmingPotentials warming_potentials(const std::string& choice);

/// GreenhousePeat's equation (Koster et al. 2020), in t CO2 per ha per year.
double greenhousepeat_t_co2_ha(double oxidation_share, double subsidence_mm, double particle_density_kg_m3,
                               double organic_volume_fraction, double carbon_fraction);

/// All that the ledger asks of a land use. For mixed land these add up by their shares.
struct LedgerWeights {
    double area = 0;
    double land = 0, farmed = 0, marsh = 0, counts_oxidation = 0;  ///< 1 or 0
    double forest_t_c_m3 = 0;
    // Per hectare of peatland
    double habitat_t_co2 = 0, habitat_t_ch4 = 0;
    double soil_t_co2 = 0;                ///< where the habitat factor stands in for oxidation
    double more_t_ch4_flooded = 0;        ///< where methane follows the water table
    double t_n2o_drained = 0, t_n2o = 0;  ///< where nitrous oxide does so, and where not
    // The part of a marsh that is not wet counts as meadowbird land. These are the differences that it makes.
    double counts_dry_oxidation = 0, dry_soil_t_co2 = 0, dry_t_ch4 = 0, dry_t_n2o = 0, dry_t_n2o_drained = 0;

    void add(double share, const LedgerWeights& other) {
        area += share * other.area;
        land += share * other.land;
        farmed += share * other.farmed;
        marsh += share * other.marsh;
        counts_oxidation += share * other.counts_oxidation;
        forest_t_c_m3 += share * other.forest_t_c_m3;
        habitat_t_co2 += share * other.habitat_t_co2;
        habitat_t_ch4 += share * other.habitat_t_ch4;
        soil_t_co2 += share * other.soil_t_co2;
        more_t_ch4_flooded += share * other.more_t_ch4_flooded;
        t_n2o_drained += share * other.t_n2o_drained;
        t_n2o += share * other.t_n2o;
        if (other.counts_dry_oxidation == 0) return;
        counts_dry_oxidation += share * other.counts_dry_oxidation;
        dry_soil_t_co2 += share * other.dry_soil_t_co2;
        dry_t_ch4 += share * other.dry_t_ch4;
        dry_t_n2o += share * other.dry_t_n2o;
        dry_t_n2o_drained += share * other.dry_t_n2o_drained;
    }
};

/// Every factor of the ledger and of the methods beside it.
struct Factors {
    explicit Factors(const FactorSettings& settings);

    HabitatFactors habitat;
    WarmingPotentials gwp;
    PerLandUse n2o_n_kg_ha{};
    PerLandUse forest_t_c_m3{};  ///< biomass expansion times carbon density
    double best_forest_t_c_m3 = 0;
    double max_increment_m3_ha, value_eur_t_c, flooded_ch4_c_kg_ha;
    double nir_peat = 19, nir_peaty = 13, ipcc2006 = 10, ipcc2013_deep = 22, ipcc2013_shallow = 13,
           ipcc2013_rewetted = 2;
    /// Per mm of subsidence at an organic volume fraction of 1: minimum and maximum.
    std::array<double, 2> greenhousepeat_t_co2_ha_mm{};
    bool marsh_follows_water;

    std::array<LedgerWeights, land_use_count> weights{};  ///< follow from the above
};

}  // namespace peatvox
