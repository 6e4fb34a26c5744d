#include "host/ledger/ledger.hpp"

#include "tests/support.hpp"

namespace peatvox {
namespace {

/// Ten hectares of drained peatland that oxidises 150 t CO2 a year and grows 70 m³ of wood if it is forest.
Drivers drained_peat() {
    Drivers drivers;
    drivers.still[unchanging::area] = drivers.still[unchanging::peat_area] = 10;
    drivers.still[unchanging::thick_peat_area] = 4;
    drivers.still[unchanging::wood_m3] = 70;
    drivers.yearly[column::oxidation_t_ha] = 150;
    drivers.yearly[column::n2o_share] = drivers.yearly[column::is_drained] = 10;
    return drivers;
}

Amounts ledger_of(LandUse use, const FactorSettings& settings = Scenario::defaults()) {
    Amounts amounts{};
    add_ledger(use, drained_peat(), Factors(settings), amounts);
    return amounts;
}

TEST(Ledger, GrasslandCountsItsOxidationWithMethaneAndNitrousOxide) {
    const Amounts grass = ledger_of(LandUse::grassland);
    const double ch4_t = 10 * 0.0395 * 16 / 12;
    const double n2o_t = 10 * 0.0082 * 44 / 28;
    EXPECT_DOUBLE_EQ(grass[amount::soil_t_co2], 150);
    EXPECT_NEAR(grass[amount::net_t_co2e], 150 + 28 * ch4_t + 265 * n2o_t, 1e-9);
    EXPECT_DOUBLE_EQ(grass[amount::nir_t_co2], 4 * 19 + 6 * 13);
    EXPECT_DOUBLE_EQ(grass[amount::ipcc2013_t_co2], 10 * 22);
    FactorSettings older = Scenario::defaults();
    older.gwp = "AR4";
    EXPECT_NEAR(ledger_of(LandUse::grassland, older)[amount::net_t_co2e], 150 + 25 * ch4_t + 298 * n2o_t, 1e-9);
}

TEST(Ledger, AMarshTakesItsHabitatFactorInsteadOfOxidation) {
    const Amounts fen = ledger_of(LandUse::fen);
    EXPECT_DOUBLE_EQ(fen[amount::oxidation_t_co2], 150);
    EXPECT_NEAR(fen[amount::soil_t_co2], 10 * -0.2 * 44 / 12, 1e-9);
    EXPECT_EQ(fen[amount::n2o_t], 0);
    EXPECT_EQ(fen[amount::nir_t_co2], 0);
}

TEST(Ledger, OnlyForestTakesUpCarbon) {
    EXPECT_NEAR(ledger_of(LandUse::forest_coniferous)[amount::forest_t_co2], -70 * 1.57 * 0.28 * 44 / 12, 1e-9);
    EXPECT_EQ(ledger_of(LandUse::arable)[amount::forest_t_co2], 0);
}

TEST(Ledger, MixedLandIsTheSumOfItsShares) {
    const Factors factors(Scenario::defaults());
    LedgerWeights mix;
    mix.add(0.7, factors.weights[index_of(LandUse::arable)]);
    mix.add(0.3, factors.weights[index_of(LandUse::reedland)]);
    Amounts mixed{};
    add_ledger(mix, drained_peat(), factors, mixed);
    const Amounts arable = ledger_of(LandUse::arable);
    const Amounts reed = ledger_of(LandUse::reedland);
    for (int name = 0; name < amount::count; ++name)
        EXPECT_NEAR(mixed[name], 0.7 * arable[name] + 0.3 * reed[name], 1e-9) << name;
}

}  // namespace
}  // namespace peatvox
