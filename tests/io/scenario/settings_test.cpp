#include "io/scenario/plan_settings.hpp"
#include "io/scenario/site_settings.hpp"
#include "tests/support.hpp"

namespace peatvox {
namespace {

Scenario with_profile(const ScratchFolder& folder, const std::string& toml) {
    if (!std::filesystem::exists(folder.path / "peat.csv")) std::ignore = folder.file("peat.csv", "");
    return Scenario::from_toml("subsurface.profile = 'peat.csv'\n" + toml, folder.path);
}

TEST(Settings, KeepTheirPlaceButDoNotCompareIt) {
    const ScratchFolder folder;
    const WaterSettings first = with_profile(folder, "groundwater.ghg = 0.2");
    const WaterSettings moved = with_profile(folder, "\n\ngroundwater.ghg = 0.2");
    EXPECT_EQ(first.ghg.map.place, "scenario:2: groundwater.ghg");
    EXPECT_EQ(moved.ghg.map.place, "scenario:4: groundwater.ghg");
    EXPECT_TRUE(first == moved);
    EXPECT_FALSE(first == WaterSettings(with_profile(folder, "groundwater.ghg = 0.3")));
}

TEST(Settings, AmountsThatGoByYearRedoNeitherWaterNorPlan) {
    const ScratchFolder folder;
    const Scenario low = with_profile(folder, "[[measures]]\nraise_m = 0.1");
    const Scenario high = low.with_settings({"groundwater.raise_m={ 2030 = 0.2 }", "measures.1.raise_m=0.4"});
    EXPECT_TRUE(WaterSettings(low) == WaterSettings(high));
    EXPECT_TRUE(PlanSettings(low) == PlanSettings(high));
    EXPECT_FALSE(PlanSettings(low) == PlanSettings(low.with_settings({"measures.1.first_year=2030"})));
}

}  // namespace
}  // namespace peatvox
