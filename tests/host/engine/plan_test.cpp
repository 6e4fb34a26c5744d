#include "tests/host/strip.hpp"

namespace peatvox {
namespace {

TEST(Plan, OnlyLandThatCanChangeHasAColumn) {
    Strip strip({"pp", "ss", "pp"});
    strip.set_land_use({{{1, 1.0F}}, {{1, 1.0F}}, {{16, 1.0F}}});
    const Site site = strip.site();
    const Plan plan(strip.plan, site, strip.reporter);
    ASSERT_EQ(plan.columns.size(), 1);
    EXPECT_EQ(plan.columns[0].cell, 0);
    strip.plan.all_land_sinks = true;
    EXPECT_EQ(Plan(strip.plan, site, strip.reporter).columns.size(), 2);
}

TEST(Plan, AChangeThatRaisesTheWaterSplitsTheColumnInItsRegionAlone) {
    Strip strip({"pp", "pp"});
    strip.set_labels(strip.regions.map, "classes", {"East", "West"}, {1, 0});
    strip.plan.changes = {{.scope = {.first_year = 2, .regions = {{"east"}}},
                           .from = Names{"grassland"},
                           .to = "fen",
                           .share = 0.25,
                           .raise_m = 0.3}};
    const Site site = strip.site();
    const Plan plan(strip.plan, site, strip.reporter);
    EXPECT_EQ(plan.columns_in(0), std::pair(0U, 1U));
    EXPECT_EQ(plan.columns_in(1), std::pair(1U, 3U));
    std::array<double, 3> fen_share{};
    plan.for_each_portion(site, 1, [&](double share, const LandHistory& history) {
        for (int year = 0; year < 3; ++year)
            fen_share[year] += plan.fates.tracks[history.track].at(year) == LandUse::fen ? share : 0;
    });
    EXPECT_EQ(fen_share, (std::array{0.0, 0.0, 0.25}));
}

TEST(Plan, LandWithoutWaterDataIsLeftOutOnlyWhereItNeedsThem) {
    Strip strip({"pp", "ss"});
    strip.set_values(strip.water.ghg.map, {NAN, NAN});
    const Plan plan(strip.plan, strip.site(), strip.reporter);
    EXPECT_TRUE(plan.is_left_out(0));
    EXPECT_FALSE(plan.is_left_out(1));
    EXPECT_EQ(plan.skipped_ha, 1);
    EXPECT_TRUE(strip.has_warned("1 ha lack groundwater data"));
}

TEST(Plan, ALevelAreaStaysWithinOneUnit) {
    Strip strip(std::vector<std::string>(1200, "pp"));
    std::vector<std::uint32_t> areas(1200, Cells::none);
    std::fill_n(areas.begin() + 100, 600, 0);
    strip.set_labels(strip.water.level_areas, "areas", {"polder"}, areas);
    EXPECT_EQ(Plan(strip.plan, strip.site(), strip.reporter).unit_starts,
              (std::vector<std::uint32_t>{0, 600, 1112, 1200}));
}

TEST(Plan, RefusesChangesThatTakeMoreThanThereIs) {
    Strip strip({"pp"});
    strip.plan.changes.assign(2, {.from = Names{"farmland"}, .to = "fen", .share = 0.6});
    EXPECT_TRUE(is_refused_with("takes 120 % of the grassland",
                                [&] { std::ignore = Plan(strip.plan, strip.site(), strip.reporter); }));
}

}  // namespace
}  // namespace peatvox
