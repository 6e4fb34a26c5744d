#include "tests/host/strip.hpp"

namespace peatvox {
namespace {

TEST(Water, UnitsAndLevelsAboveNapBecomeDepthsInMetres) {
    Strip strip({"pp", "pp"});
    strip.set_values(strip.water.ghg.map, {20, 30});
    strip.water.ghg.map.unit = "cm";
    strip.set_values(strip.water.glg.map, {-1.6F, -1.9F});
    strip.water.glg.map.reference = "nap";
    Strip::set_number(strip.water.surface, -1.1);
    const Site site = strip.site();
    EXPECT_FLOAT_EQ(site.water->first_level_m[1], 0.3F);
    EXPECT_NEAR(site.water->second_level_m[0], 0.5, 1e-6);
    EXPECT_NEAR(site.water->second_level_m[1], 0.8, 1e-6);
}

TEST(Water, ABlankIsNoDataUnlessItHasAFill) {
    Strip strip({"pp", "pp"});
    strip.set_values(strip.water.ghg.map, {0.2F, NAN});
    EXPECT_TRUE(strip.site().water->has_data(0));
    EXPECT_FALSE(strip.site().water->has_data(1));
    strip.water.ghg.map.fill = 0.4;
    EXPECT_FLOAT_EQ(strip.site().water->first_level_m[1], 0.4F);
}

TEST(Water, RefusesCentimetresAndSwappedLevels) {
    Strip strip({"pp", "pp"});
    strip.set_values(strip.water.glg.map, {60, 70});
    EXPECT_TRUE(is_refused_with("Are these centimetres?", [&] { strip.site(); }));
    strip.set_values(strip.water.glg.map, {0.1F, 0.6F});
    EXPECT_TRUE(is_refused_with("glg is shallower than ghg in 1 of 2 cells", [&] { strip.site(); }));
}

TEST(Water, NamesAllThatDitchModeLacksAtOnce) {
    Strip strip({"pp"});
    strip.water.mode = WaterMode::ditch;
    for (const std::string key : {"summer_depth_m", "winter_depth_m", "ditch_spacing_m", "weather.knmi"})
        EXPECT_TRUE(is_refused_with(key + " is missing, and mode \"ditch\" needs it", [&] { strip.site(); }));
}

}  // namespace
}  // namespace peatvox
