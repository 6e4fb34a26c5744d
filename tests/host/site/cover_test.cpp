#include "tests/host/strip.hpp"

namespace peatvox {
namespace {

PerLandUse shares_in(const Site& site, std::size_t cell) {
    PerLandUse shares{};
    for (const LandShare& land : (*site.cover)[cell]) shares[index_of(land.use)] = land.share;
    return shares;
}

TEST(Cover, KeepsSharesAndCountsWhatHasNoData) {
    Strip strip({"p", "p"});
    strip.set_land_use({{{1, 0.75F}, {2, 0.25F}}, {{1, 0.5F}}});
    const Site site = strip.site();
    EXPECT_EQ(shares_in(site, 0)[index_of(LandUse::grassland)], 0.75);
    EXPECT_EQ(shares_in(site, 0)[index_of(LandUse::arable)], 0.25);
    EXPECT_EQ(site.cover->cells_without_data(), 0.5);
    EXPECT_TRUE(strip.has_warned("0.5 ha have no land-use or ditch data"));
    strip.cover.map.fill_name = "fen";
    EXPECT_EQ(shares_in(strip.site(), 1)[index_of(LandUse::fen)], 0.5);
}

TEST(Cover, DitchesAndBanksComeOutOfTheLandAndAreCleanInNature) {
    Strip strip({"p"});
    Strip::set_number(strip.cover.ditch_share, 0.1);
    const PerLandUse farmed = shares_in(strip.site(), 0);
    EXPECT_NEAR(farmed[index_of(LandUse::grassland)], 0.87, 1e-6);
    EXPECT_NEAR(farmed[index_of(LandUse::ditch_eutrophic)], 0.1, 1e-6);
    EXPECT_NEAR(farmed[index_of(LandUse::bank_intensive)], 0.03, 1e-6);
    strip.cover.only_use.value = "fen";
    const PerLandUse natural = shares_in(strip.site(), 0);
    EXPECT_NEAR(natural[index_of(LandUse::ditch_clean)], 0.1, 1e-6);
    EXPECT_EQ(natural[index_of(LandUse::ditch_eutrophic)], 0);
}

TEST(Cover, RefusesAnUnknownCodeAndDitchesWiderThanTheCell) {
    Strip strip({"p"});
    Strip::set_number(strip.cover.ditch_share, 0.9);
    EXPECT_TRUE(is_refused_with("would take 117 % of the cell", [&] { strip.site(); }));
    strip.set_land_use({{{999, 1.0F}}});
    EXPECT_TRUE(is_refused_with("has code 999", [&] { strip.site(); }));
}

}  // namespace
}  // namespace peatvox
