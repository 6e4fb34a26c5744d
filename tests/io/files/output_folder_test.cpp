#include "io/files/output_folder.hpp"

#include "tests/support.hpp"

namespace peatvox {
namespace {

TEST(OutputFolder, CompletesACommitThatWasKilled) {
    const ScratchFolder folder;
    std::filesystem::create_directory(folder.path / ".peatvox-ready");
    std::ignore = folder.file("run.json", R"({"format_version": 1, "files": ["old.tif", "totals.csv", "run.json"]})");
    std::ignore = folder.file("old.tif", "");
    std::ignore = folder.file("totals.csv", "old");
    std::ignore = folder.file(".peatvox-ready/totals.csv", "newer");
    std::ignore =
        folder.file(".peatvox-ready/run.json", R"({"format_version": 1, "files": ["totals.csv", "run.json"]})");
    const OutputFolder output(folder.path);
    EXPECT_EQ(std::filesystem::file_size(folder.path / "totals.csv"), 5);
    EXPECT_FALSE(std::filesystem::exists(folder.path / "old.tif"));
    EXPECT_TRUE(is_refused_with("another run is writing here", [&] { const OutputFolder second(folder.path); }));
}

}  // namespace
}  // namespace peatvox
