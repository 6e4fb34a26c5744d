#include "io/scenario/scenario.hpp"

#include <nlohmann/json.hpp>

#include "tests/support.hpp"

namespace peatvox {
namespace {

TEST(Scenario, SurvivesBeingWrittenAndTakesPartsOfValues) {
    const ScratchFolder folder;
    std::ignore = folder.file("a \"b\".tif", "");
    const Scenario scenario = Scenario::from_toml(
        "[subsurface]\nprofile = 'a \"b\".tif'\n[groundwater]\nghg = 'a \"b\".tif'\nraise_m = { 2030 = 0, 2040 = 0.2 "
        "}\n[[measures]]\nraise_m = 0.1\n",
        folder.path, "scenario", {"groundwater.ghg.unit=cm", "measures.1.raise_m=0.3"});
    EXPECT_EQ(scenario.source("groundwater.ghg").unit, "cm");
    EXPECT_EQ(scenario.entries("measures").front().number("measures.raise_m"), 0.3);
    EXPECT_DOUBLE_EQ(scenario.schedule("groundwater.raise_m").at(2035), 0.1);
    EXPECT_DOUBLE_EQ(scenario.schedule("groundwater.raise_m").at(2099), 0.2);
    EXPECT_EQ(Scenario::from_toml(scenario.to_toml(), "/").given(), scenario.given());
}

TEST(Scenario, AnAccentOutsideQuotesIsRefused) {
    EXPECT_TRUE(is_refused_with("scenario:1: \"title = één\" is not valid TOML",
                                [] { Scenario::from_toml("title = één", "/"); }));
}

}  // namespace
}  // namespace peatvox
