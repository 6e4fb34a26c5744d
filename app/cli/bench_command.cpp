#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "app/cli/commands.hpp"
#include "host/demo/synthetic_terrain.hpp"
#include "io/files/file_guard.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

constexpr const char* workload_scenario =
    "synthetic = true\nstart_year = 2025\nend_year = 2100\n\n[subsurface]\ngeotop = \"bench_geotop.nc\"\n\n"
    "[groundwater]\nghg = \"bench_ghg.tif\"\nglg = \"bench_glg.tif\"\nindexation = 0.5\n";

/// Deep peat, each column with its own GHG (0.1 to 0.4 m) and GLG (0.3 to 0.6 m deeper).
std::string write_workload(const fs::path& folder, int columns, Reporter& reporter) {
    constexpr int levels = 12;
    const int width = std::min(columns, 1000);
    const Grid grid{100000, 400000, 100, width, (columns + width - 1) / width};
    fs::create_directories(folder);
    write_text_file(folder / "bench.toml", workload_scenario);
    write_geotop(
        folder / "bench_geotop.nc", "Synthetic deep peat, made by peatvox bench", grid, -7, levels, {"lithok", "strat"},
        [&](const Grid& tile, std::span<std::vector<short>> values) {
            for (std::uint32_t index = 0; index < tile.size(); ++index) {
                if (static_cast<int>(*grid.index_at(tile.centre(index))) >= columns) continue;
                const std::size_t first =
                    std::size_t{index % tile.columns * geotop_tile_side + index / tile.columns} * levels;
                std::fill_n(&values[0][first], levels, lithoclass::peat);
                std::fill_n(&values[1][first], levels, 1090);
            }
        },
        reporter);
    for (const bool is_low : {false, true}) {
        write_geotiff(folder / (is_low ? "bench_glg.tif" : "bench_ghg.tif"), grid,
                      [&](int row, std::span<float> values) {
                          for (int column = 0; column < width; ++column)
                              values[column] =
                                  static_cast<float>(0.1 + 0.3 * lattice_noise(column, row, 1) +
                                                     (is_low ? 0.3 + 0.3 * lattice_noise(column, row, 2) : 0));
                      },
                      {is_low ? "glg" : "ghg", "m", "Synthetic data, made by peatvox bench"});
    }
    return folder / "bench.toml";
}

Result best_of_three(Model& model, const Scenario& scenario, Reporter& reporter) {
    Result best = model.run(scenario, reporter);
    for (int repeat = 1; repeat < 3; ++repeat)
        best.compute_s = std::min(best.compute_s, model.run(scenario, reporter).compute_s);
    return best;
}

/// The largest relative difference, in any year's total and in any column's first and last year.
double disagreement(const Result& a, const Result& b) {
    double worst = 0;
    const auto compare = [&](double x, double y, double floor) {
        const double difference = std::abs(x - y) / std::max(std::abs(x), floor);
        worst = std::isnan(difference) ? INFINITY : std::max(worst, difference);
    };
    for (int year = 0; year < a.request.year_count; ++year) {
        for (const amount::Name name : {amount::oxidation_t_co2, amount::subsidence_mm, amount::net_t_co2e})
            compare(a.total(year)[name], b.total(year)[name], 1e-9);
    }
    for (std::size_t at = 0; at < a.outcome.kept.size(); ++at) compare(a.outcome.kept[at], b.outcome.kept[at], 0.01);
    return worst;
}

}  // namespace

void bench_command(const Context& context) {
    constexpr double tolerance = 1e-3;
    const Arguments& arguments = context.arguments;
    Model chosen = context.make_model();
    const fs::path folder = arguments.out.empty()
                                ? fs::temp_directory_path() / fmt::format("peatvox-bench-{}", getpid())
                                : fs::path(arguments.out);
    const std::shared_ptr<void> cleaner(nullptr, [&](void* /*nothing*/) {
        std::error_code ignored;
        if (arguments.out.empty()) fs::remove_all(folder, ignored);
    });
    for (const char* name : {"bench.toml", "bench_geotop.nc", "bench_ghg.tif", "bench_glg.tif"}) {
        FileGuard("bench", {}, arguments.job.is_forced).check(folder / name, [&] {
            return file_start(folder / "bench.toml", 1 << 20) == workload_scenario;
        });
    }
    const Scenario scenario = Scenario::from_file(write_workload(folder, arguments.columns, context.reporter));
    TextRows rows{{"back end", "device", "year loop, s", "million column-years/s"}};
    const auto measure = [&](Model& model) {
        Result result = best_of_three(model, scenario, context.reporter);
        rows.push_back(
            {model.engine().backend->name(), model.engine().backend->device(), fmt::format("{:.3f}", result.compute_s),
             readable(static_cast<double>(arguments.columns) * result.request.year_count / result.compute_s / 1e6)});
        return result;
    };
    Model cpu({"cpu", arguments.model.threads});
    const Result on_cpu = measure(cpu);
    chosen.expect_runs(1'000'000);  // so that `auto` takes any GPU
    chosen.set_up(scenario, context.reporter);
    const bool has_other = chosen.engine().backend->name() != "cpu";
    const double difference = has_other ? disagreement(on_cpu, measure(chosen)) : 0;
    context.reporter.clear_bar();
    fmt::print("{} synthetic deep-peat columns, 76 years, {} threads, best of three\n", arguments.columns,
               cpu.threads());
    print_table(rows);
    if (!has_other) return fmt::print("No GPU was measured.\n");
    fmt::print("Largest relative difference from the CPU: {:.1e} (allowed: {})\n", difference, tolerance);
    if (difference > tolerance)
        throw std::runtime_error(
            "the back ends disagree. Do not use this one, and please report it with the lines above.");
}

}  // namespace peatvox
