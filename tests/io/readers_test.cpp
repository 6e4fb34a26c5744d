#include <nlohmann/json.hpp>

#include "base/dates.hpp"
#include "io/files/output_folder.hpp"
#include "io/scenario/scenario.hpp"
#include "io/tables/table.hpp"
#include "tests/support.hpp"

namespace peatvox {
namespace {

std::vector<double> column_b(const std::string& text) {
    const ScratchFolder folder;
    Table table(folder.file("table.csv", text), {"a", "b"});
    std::vector<double> values;
    while (table.next()) values.push_back(table.number(table.column("b")));
    return values;
}

TEST(Table, SettlesTheDecimalMarkFromTheWholeFile) {
    EXPECT_EQ(column_b("a;b\nx;1,234\n"), std::vector{1.234});
    EXPECT_EQ(column_b("a;b\nx;1.234\ny;0.5\n"), (std::vector{1.234, 0.5}));
    EXPECT_EQ(column_b("sep=;\n\"A\";\"B\"\n\"two\nlines\";\"2,5\"\n"), std::vector{2.5});
}

TEST(Table, RefusesWhatIsAmbiguousOrMissing) {
    EXPECT_TRUE(is_refused_with("table.csv:2: \"1.234\" is ambiguous", [] { column_b("a;b\nx;1.234\n"); }));
    EXPECT_TRUE(is_refused_with("is ambiguous", [] { column_b("a,b\nx,\"1,234\"\n"); }));
    EXPECT_TRUE(is_refused_with("has a decimal comma, but", [] { column_b("a;b\nx;1.5\ny;2,5\n"); }));
    EXPECT_TRUE(is_refused_with("3 cells under a header of 2", [] { column_b("a,b\n1,2,5\n"); }));
    EXPECT_TRUE(is_refused_with("table.csv:3: b is blank", [] { column_b("a,b\nx,1\ny,\n"); }));
    EXPECT_TRUE(is_refused_with("no header row with the column b", [] { column_b("a,c\n1,2\n"); }));
    EXPECT_TRUE(is_refused_with("two columns are named b", [] { column_b("a,b,B\n1,2,3\n"); }));
}

TEST(Dates, AreSettledByTheWholeColumn) {
    DateColumn dates;
    dates.add("01/02/2024", "here");
    EXPECT_TRUE(is_refused_with("day or month may come first", [&] { std::ignore = dates.days(); }));
    dates.add("01/13/2024", "there");
    EXPECT_EQ(date_text(dates.days().front()), "2024-01-02");
    EXPECT_TRUE(is_refused_with("is not a date", [&] { dates.add("2023-02-29", "here"); }));
}

TEST(Csv, TextDoesNotBecomeAFormula) {
    EXPECT_EQ(csv_text("=1+1"), "'=1+1");
    EXPECT_EQ(csv_text("a;=b \"c\""), "\"a;'=b \"\"c\"\"\"");
    EXPECT_EQ(csv_text("'s-Graveland"), "'s-Graveland");
    EXPECT_EQ(plain_text("'=1+1"), "=1+1");
    EXPECT_EQ(plain_text("'s-Graveland"), "'s-Graveland");
}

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

TEST(OutputFolder, CompletesACommitThatWasKilled) {
    const ScratchFolder folder;
    std::filesystem::create_directory(folder.path / ".peatvox-ready");
    std::ignore = folder.file("run.json", R"({"files": ["old.tif", "totals.csv", "run.json"]})");
    std::ignore = folder.file("old.tif", "");
    std::ignore = folder.file("totals.csv", "old");
    std::ignore = folder.file(".peatvox-ready/totals.csv", "newer");
    std::ignore = folder.file(".peatvox-ready/run.json", R"({"files": ["totals.csv", "run.json"]})");
    const OutputFolder output(folder.path);
    EXPECT_EQ(std::filesystem::file_size(folder.path / "totals.csv"), 5);
    EXPECT_FALSE(std::filesystem::exists(folder.path / "old.tif"));
    EXPECT_TRUE(is_refused_with("another run is writing here", [&] { const OutputFolder second(folder.path); }));
}

}  // namespace
}  // namespace peatvox
