#include "tests/host/strip.hpp"

namespace peatvox {
namespace {

TEST(Soils, PeatlandHasPeatInItsTopAndOnlyOrganicSoilCanChange) {
    Strip strip({"ppppss", "ccppss", "cccpss", "ssssss"});
    const Site site = strip.site();
    const Soils& soils = *site.soils;
    EXPECT_TRUE(soils[0].is_peatland && soils[0].has_thick_peat && soils[0].can_change);
    EXPECT_FLOAT_EQ(soils[0].peat_m, 2);
    EXPECT_TRUE(soils[1].is_peatland && !soils[1].has_thick_peat);
    EXPECT_FALSE(soils[2].is_peatland);
    EXPECT_FLOAT_EQ(soils[2].peat_m, 0.5);
    EXPECT_FALSE(soils[3].is_peatland || soils[3].can_change);
}

TEST(Soils, OrganicDensityFollowsTheFractionOfEachClass) {
    Strip strip({"cpss"});
    strip.soils.peat_organic_fraction = 0.6;
    strip.soils.organic_fraction_by_class.value = {{lithoclass::clay, 0.08}};
    std::vector<Horizon> horizons;
    strip.site().soils->horizons(0, 1, horizons);
    ASSERT_GE(horizons.size(), 2);
    EXPECT_NEAR(horizons[0].organic_kg_m3, 112 * (1 - std::exp(-0.08 / 0.12)), 1e-3);
    EXPECT_NEAR(horizons[1].organic_kg_m3, 112 * (1 - std::exp(-0.6 / 0.12)), 1e-3);
}

TEST(Soils, TheSurfaceMapCutsTheColumnAndABlankKeepsIt) {
    Strip strip({"ppssss", "ppssss"});
    strip.set_values(strip.soils.surface, {-1.7F, NAN});
    const Site site = strip.site();
    EXPECT_NEAR((*site.soils)[0].peat_m, 0.3, 1e-6);
    EXPECT_FLOAT_EQ((*site.soils)[1].peat_m, 1);
    EXPECT_TRUE(strip.has_warned("subsurface.surface has no data in 1 cells"));
}

TEST(Soils, RefuseWhatGeotopCannotTell) {
    Strip strip({"pp"});
    strip.soils.organic_fraction_by_class.value = {{11, 0.1}};
    EXPECT_TRUE(is_refused_with("organic_fraction_by_class names lithoclass 11", [&] { strip.site(); }));
    strip.soils.materials.shrinks.value = true;
    EXPECT_TRUE(is_refused_with("processes.shrinkage needs processes.parameters", [&] { strip.site(); }));
}

}  // namespace
}  // namespace peatvox
