#include "host/demo/demo.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <numbers>

#include "base/dates.hpp"
#include "host/demo/synthetic_terrain.hpp"
#include "io/files/file_guard.hpp"
#include "io/results/map_files.hpp"
#include "io/subsurface/geotop_writer.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace embedded {
extern const std::string_view demo_scenario;
}

namespace {

namespace fs = std::filesystem;
using Ground = SyntheticTerrain::Ground;
using std::numbers::pi;

void write_voxels(const SyntheticTerrain& terrain, const std::string& path, Reporter& reporter) {
    constexpr int levels = 313;
    constexpr double bottom_m = -50;
    const TileFiller fill = [&](const Grid& tile, std::span<std::vector<short>> values) {
        for (std::uint32_t index = 0; index < tile.size(); ++index) {
            const Point at = tile.centre(index);
            const Ground& ground = terrain.at(at);
            const std::size_t first =
                std::size_t{index % tile.columns * geotop_tile_side + index / tile.columns} * levels;
            const int count = ground.exists && !terrain.gap().index_at(at)
                                  ? static_cast<int>(std::lround((ground.surface_m - bottom_m) / voxel_m))
                                  : 0;
            for (int depth = 0; depth < count; ++depth) {
                const Voxel voxel = SyntheticTerrain::voxel(ground, at, depth);
                values[0][first + count - 1 - depth] = voxel.lithoclass;
                values[1][first + count - 1 - depth] = static_cast<short>(voxel.unit);
                values[2][first + count - 1 - depth] = voxel.peat_percent;
            }
        }
    };
    write_geotop(path, "Synthetic voxels in GeoTOP's format, made by peatvox demo", terrain.grid(), bottom_m, levels,
                 {"lithok", "strat", "kans_1"}, fill, reporter);
}

void write_rasters(const SyntheticTerrain& terrain, const fs::path& folder, Reporter& reporter) {
    const auto write = [&](const char* name, const char* unit, double pixel_m,
                           const std::function<double(Point)>& value, PixelType type = PixelType::float32) {
        reporter.step(fmt::format("writing {}", name), 0);
        const Grid& cells = terrain.grid();
        const Grid grid{cells.west_m, cells.south_m, pixel_m,
                        static_cast<int>(std::ceil(cells.columns * cells.cell_m / pixel_m)),
                        static_cast<int>(std::ceil(cells.rows * cells.cell_m / pixel_m))};
        const auto fill_row = [&](int row, std::span<float> values) {
            for (int column = 0; column < grid.columns; ++column)
                values[column] = static_cast<float>(value(grid.centre(row * grid.columns + column)));
        };
        write_geotiff(folder / fmt::format("{}.tif", name), grid, fill_row,
                      {name, unit, "Synthetic data, made by peatvox demo"}, type);
    };
    const auto on_land = [&](double (*value)(const Ground&)) {
        return [&terrain, value](Point at) { return terrain.at(at).exists ? value(terrain.at(at)) : NAN; };
    };
    write("ghg", "cm", 100, on_land([](const Ground& ground) { return std::round(100.0 * ground.ghg_m); }));
    write("glg", "cm", 100, on_land([](const Ground& ground) { return std::round(100.0 * ground.glg_m); }));
    write("surface", "m", 100,
          on_land([](const Ground& ground) { return std::round(100.0 * ground.surface_m) / 100; }));
    write("suitability", "", 100,
          on_land([](const Ground& ground) { return std::round(std::min(30 + 60.0 * ground.ghg_m, 95.0)) / 100; }));
    write(
        "lgn", "", 25, [&](Point at) { return terrain.lgn_code(at); }, PixelType::byte);
    if (terrain.gap().size() > 0)
        write("peat_thickness", "m", 100,
              [&](Point at) { return terrain.gap().index_at(at) ? terrain.at(at).peat_m : NAN; });
    write("insar", "mm", 2000, [](Point at) { return -1.5 - 5 * smooth_noise(at, 7000, 80); });
}

std::string ring_wkt(const std::vector<Point>& corners) {
    std::string wkt = "POLYGON((";
    for (const Point& corner : corners) wkt += fmt::format("{:.0f} {:.0f},", corner.x_m, corner.y_m);
    return wkt + fmt::format("{:.0f} {:.0f}))", corners.front().x_m, corners.front().y_m);
}

void write_regions(const Grid& grid, const std::string& path) {
    constexpr std::array names{"Zuidveen",   "Lage Akkers", "Stuifrand", "Grote Waard", "Middelbroek",
                               "Oosterzoom", "Meerpolder",  "Noordveen", "Hoge Kamp"};
    const auto corner = [&](int i, int j) {
        const auto shifted = [&](int step, std::uint32_t salt) {
            return (step + (step % 3 == 0 ? 0 : 0.5 * lattice_noise(i, j, salt) - 0.25)) / 3;
        };
        return Point{grid.west_m + shifted(i, 90) * grid.columns * grid.cell_m,
                     grid.south_m + shifted(j, 91) * grid.rows * grid.cell_m};
    };
    std::vector<Shape> shapes;
    for (int index = 0; index < 9; ++index) {
        const int i = index % 3;
        const int j = index / 3;
        shapes.push_back(
            {ring_wkt({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)}), {names[index]}});
    }
    write_geopackage(path, "synthetic_polders", {"name"}, shapes);
}

/// Level areas, their ditches and some reserves, on a lattice of 2 km.
void write_water_management(const SyntheticTerrain& terrain, const fs::path& folder) {
    constexpr double side_m = 2000;
    constexpr std::array target_types{"lv 3.3", "lv 3.4", "lv 3.5", "lv 3.7", "zk 4.2", "lv 3.1"};
    const Grid& cells = terrain.grid();
    const Grid lattice{cells.west_m, cells.south_m, side_m, (cells.columns + 19) / 20, (cells.rows + 19) / 20};
    std::vector<Shape> areas;
    std::vector<Shape> ditches;
    std::vector<Shape> reserves;
    for (std::uint32_t index = 0; index < lattice.size(); ++index) {
        const auto [x, y] = lattice.centre(index);
        const auto chance = [&](std::uint32_t salt) { return lattice_noise(index, 0, salt); };
        const double summer_m = 0.3 + 0.05 * std::floor(7 * chance(100));
        const double spacing_m = 40 + 20 * std::floor(3 * chance(101));
        areas.push_back(
            {ring_wkt({{x - 1000, y - 1000}, {x + 1000, y - 1000}, {x + 1000, y + 1000}, {x - 1000, y + 1000}}),
             {csv_number(summer_m), csv_number(summer_m + 0.1), csv_number(spacing_m)}});
        if (!cells.index_at({x, y}) || terrain.at({x, y}).peat_m == 0 || terrain.at({x, y}).is_lake ||
            terrain.at({x, y}).is_town)
            continue;
        for (int ditch = 0; (ditch + 0.5) * spacing_m < side_m; ++ditch) {
            ditches.push_back(
                {fmt::format("LINESTRING({0} {1},{0} {2})", x - 1000 + (ditch + 0.4) * spacing_m, y - 1000, y + 1000)});
        }
        if (chance(102) > 0.14) continue;
        std::vector<Point> ring;
        for (int step = 0; step < 12; ++step) {
            const double radius_m = 400 + 450 * lattice_noise(index, step, 103);
            ring.push_back({x + radius_m * std::cos(step * pi / 6), y + radius_m * std::sin(step * pi / 6)});
        }
        reserves.push_back({ring_wkt(ring), {target_types[reserves.size() % target_types.size()]}});
    }
    write_geopackage(folder / "level_areas.gpkg", "synthetic_level_areas", {"summer_m", "winter_m", "spacing_m"},
                     areas);
    write_geopackage(folder / "ditches.gpkg", "synthetic_ditches", {}, ditches);
    write_geopackage(folder / "reserves.gpkg", "synthetic_reserves", {"type"}, reserves);
}

/// Invented soils in squares of a kilometre, in the form of a copy of the soil map with codes only.
void write_soil_map(const SyntheticTerrain& terrain, const fs::path& folder) {
    std::vector<Shape> areas;
    for (std::uint32_t index = 0; index < terrain.gap().size(); ++index) {
        const auto [x, y] = terrain.gap().centre(index);
        const Ground& ground = terrain.at({x, y});
        const char* soil = ground.peat_m == 0     ? "sand"
                           : ground.clay_m > 0    ? "clay on peat"
                           : ground.peat_m < 1.2F ? "peat on sand"
                                                  : "deep peat";
        if (ground.exists)
            areas.push_back(
                {ring_wkt({{x - 500, y - 500}, {x + 500, y - 500}, {x + 500, y + 500}, {x - 500, y + 500}}), {soil}});
    }
    write_geopackage(folder / "soil_map.gpkg", "synthetic_soils", {"soil"}, areas);
    const std::string notice = "# Synthetic soils, made by peatvox demo.\n";
    write_text_file(folder / "SoilProfiles.csv",
                    notice + "normalsoilprofile_id,soilunit\n1,sand\n2,clay on peat\n3,peat on sand\n4,deep peat\n");
    write_text_file(folder / "SoilHorizons.csv",
                    notice +
                        "normalsoilprofile_id,ztop,zbottom,organicmattercontent\n1,0,0.3,4\n1,0.3,1.2,0.5\n2,0,0.4,"
                        "8\n2,0.4,1.2,70\n"
                        "3,0,0.2,35\n3,0.2,0.7,75\n3,0.7,1.2,1\n4,0,0.2,35\n4,0.2,1.2,75\n");
}

void write_weather(const std::string& path) {
    std::string text =
        "# Synthetic weather in KNMI's daily format, made by peatvox demo. Its 2018 is a drought.\n# STN,YYYYMMDD,   "
        "TG,   RH, EV24\n";
    for (Day day = day_of(2010); day < day_of(2020); ++day) {
        const int year = year_of(day);
        const int in_year = day - day_of(year);
        const bool is_drought = year == 2018 && in_year > 125 && in_year < 290;
        const double sun = (1 + std::cos(2 * pi * (in_year - 175) / 365)) / 2;
        const double wetness = smooth_noise({1000.0 * day, 0}, 9000, 110);
        const bool rains = lattice_noise(day, 0, 111) < (is_drought ? 0.17 : 0.2 + 0.55 * wetness);
        const double rain_mm = rains ? -4.9 * std::log(1 - lattice_noise(day, 0, 112)) : 0;
        const double evaporation_mm = (0.2 + 3.2 * sun * std::sqrt(sun)) * (rains ? 0.75 : is_drought ? 1.3 : 1.2);
        const double celsius = 10.4 + 7.3 * std::cos(2 * pi * (in_year - 203) / 365) +
                               6 * (smooth_noise({1000.0 * day, 0}, 5000, 113) - 0.5) + (is_drought ? 1.8 : 0);
        std::string date = date_text(day);
        std::erase(date, '-');
        text += fmt::format("  999,{},{:5},{:5},{:5}\n", date, std::lround(10 * celsius), std::lround(10 * rain_mm),
                            std::lround(10 * evaporation_mm));
    }
    write_text_file(path, text);
}

constexpr std::array input_names{"geotop.nc",          "ghg.tif",       "glg.tif",          "surface.tif",
                                 "suitability.tif",    "lgn.tif",       "insar.tif",        "polders.gpkg",
                                 "level_areas.gpkg",   "ditches.gpkg",  "reserves.gpkg",    "weather.txt",
                                 "peat_thickness.tif", "soil_map.gpkg", "SoilProfiles.csv", "SoilHorizons.csv"};
constexpr const char* gap_settings = R"(# The voxels have a gap, as GeoTOP has in Drenthe.
soil_map = "inputs/soil_map.gpkg"
fill_from_soil_map = true
peat_thickness_m = "inputs/peat_thickness.tif"
)";
constexpr const char* synthetic_notice =
    "All files here are synthetic: peatvox demo invented them. They show no real place.\n";

std::string scenario_text(bool is_national, bool has_gap) {
    return fmt::format(fmt::runtime(embedded::demo_scenario),
                       fmt::arg("area", is_national ? "country" : "peat district"),
                       fmt::arg("gap", has_gap ? gap_settings : ""), fmt::arg("end_year", is_national ? 2100 : 2050));
}

/// The notice lists one for each file, by which a later demo knows what the user has edited.
std::string mark_line(const fs::path& path) {
    return fmt::format("{} {}\n", edit_mark(path), path.filename().string());
}

/// Returns whether the scenario is the user's.
bool check_earlier_demo(const fs::path& inputs, const std::string& scenario_path, bool is_forced) {
    const FileGuard guard("demo", {}, is_forced);
    const std::string notice = file_start(inputs / "SYNTHETIC.txt", 1 << 20);
    const bool is_demo = notice.starts_with(synthetic_notice);
    const auto is_listed = [&](const fs::path& path) { return notice.find(mark_line(path)) != std::string::npos; };
    const std::string earlier = file_start(scenario_path, 1 << 20);
    const bool is_unedited =
        earlier == scenario_text(false, false) || earlier == scenario_text(true, false) || is_listed(scenario_path);
    Faults faults;
    faults.attempt([&] { guard.check(scenario_path, [&] { return is_unedited; }); });
    for (const char* name : input_names)
        faults.attempt([&] {
            guard.check(inputs / name,
                        [&] { return is_demo && (notice == synthetic_notice || is_listed(inputs / name)); });
        });
    if (!is_demo && !is_forced && fs::is_directory(inputs) && !fs::is_empty(inputs))
        faults.add(inputs.string() + ": holds files that are not the demo's. Name another folder.");
    faults.throw_if_any();
    return fs::exists(scenario_path) && !is_unedited;
}

}  // namespace

std::string write_demo(const std::string& folder, bool is_national, Reporter& reporter, bool is_forced) {
    const fs::path inputs = fs::path(folder) / "inputs";
    const fs::path mark = inputs / "SYNTHETIC.txt";
    std::string scenario_path = fs::path(folder) / "scenario.toml";
    const bool is_edited = check_earlier_demo(inputs, scenario_path, is_forced);
    std::error_code error;
    fs::create_directories(inputs, error);
    if (error)
        throw InputError(
            fmt::format("{}: cannot be used as the output folder ({}). Name a folder that you may write to.", folder,
                        error.message()));
    write_text_file(mark, synthetic_notice);
    const SyntheticTerrain terrain(is_national);
    write_voxels(terrain, inputs / "geotop.nc", reporter);
    write_rasters(terrain, inputs, reporter);
    write_regions(terrain.grid(), inputs / "polders.gpkg");
    write_water_management(terrain, inputs);
    write_weather(inputs / "weather.txt");
    if (is_national) write_soil_map(terrain, inputs);

    if (is_edited) {
        std::string kept_path = scenario_path + ".old";
        while (fs::exists(kept_path)) kept_path += ".old";
        fs::rename(scenario_path, kept_path);
        reporter.note("the earlier scenario is kept as " + kept_path);
    }
    write_text_file(scenario_path, scenario_text(is_national, is_national));
    std::string marks = mark_line(scenario_path);
    for (const char* name : input_names) marks += fs::exists(inputs / name) ? mark_line(inputs / name) : "";
    write_text_file(mark, fmt::format("{}\nAs written, so that another demo can tell what you have edited:\n{}",
                                      synthetic_notice, marks));
    return scenario_path;
}

}  // namespace peatvox
