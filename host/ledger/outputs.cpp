#include "host/ledger/outputs.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <cmath>
#include <future>
#include <limits>

#include "base/text.hpp"
#include "base/version.hpp"
#include "host/ledger/result_tables.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

/// Lost and left per voxel, as the mean over the cell. The column is cut afresh for each level that it reaches.
void write_voxels(const Result& result, const std::string& path, Reporter& reporter) {
    const Site& site = result.setup->site;
    const Plan& plan = *result.setup->plan;
    const Subsurface& subsurface = site.landscape->subsurface();
    const auto voxel_count = [&](std::size_t cell) { return std::ssize(subsurface.voxels_of(cell)); };
    const auto top_level = [&](std::size_t cell) {
        return std::lround(given_or(subsurface.top_m[cell], 0) / voxel_m) - 1;
    };
    long lowest = std::numeric_limits<long>::max();
    long highest = std::numeric_limits<long>::min();
    for (std::size_t cell = 0; cell < site.cells().size(); ++cell) {
        if (voxel_count(cell) == 0) continue;
        lowest = std::min(lowest, top_level(cell) - voxel_count(cell) + 1);
        highest = std::max(highest, top_level(cell));
    }
    MapAxis axis{"z",
                 {},
                 {{"standard_name", "altitude"},
                  {"long_name", "the voxel's centre above NAP at the start"},
                  {"units", "m"},
                  {"positive", "up"},
                  {"axis", "Z"}}};
    for (long level = lowest; level <= highest; ++level)
        axis.values.push_back((static_cast<double>(level) + 0.5) * voxel_m);
    const CellValues values = [&](std::size_t step, std::uint32_t cell, float* lost_and_left) {
        const long voxel = top_level(cell) - lowest - static_cast<long>(step);
        lost_and_left[0] = lost_and_left[1] = NAN;
        if (voxel < 0 || voxel >= voxel_count(cell)) return true;
        double counted = 0;
        double lost_kg_m2 = 0;
        double start_kg_m2 = 0;
        for (std::uint32_t piece = cell; piece < site.cells().pieces_of(cell).second; ++piece) {
            plan.for_each_portion(site, piece, [&](double share, const LandHistory& history) {
                const std::size_t column = plan.column_of(piece, history.variant);
                counted += share;
                if (column != Cells::none)
                    lost_kg_m2 += share * result.outcome.voxel_lost_kg_m2[column * result.request.voxel_depth + voxel];
            });
            thread_local std::vector<Horizon> horizons;
            site.soils->horizons(piece, INFINITY, horizons);
            for (const Horizon& horizon : horizons)
                start_kg_m2 += horizon.voxel == voxel ? horizon.organic_kg_m3 * horizon.thickness_m * horizon.share *
                                                            site.cells().share(piece)
                                                      : 0;
        }
        if (counted == 0) return true;
        lost_and_left[0] = static_cast<float>(lost_kg_m2);
        lost_and_left[1] = static_cast<float>(std::max(start_kg_m2 - lost_kg_m2, 0.0));
        return true;
    };
    write_maps(path, marked_title(result.setup->output), fmt::format("peatvox {}", version()), site.cells(), axis,
               {{"organic_lost", "kg m-2", "organic matter that the voxel lost during the run"},
                {"organic_left", "kg m-2", "organic matter left in the voxel at the end"}},
               values, reporter);
}

std::vector<std::string> region_file_names(const PreparedRun& setup) {
    if (!setup.output.writes_regions) return {};
    return setup.site.regions->has_map() ? Names{"regions.csv", "regions.gpkg"} : Names{"regions.csv"};
}

/// Has the paths of its drafts by name.
void write_table_files(const Result& result, const std::map<std::string, std::string>& paths) {
    const OutputSettings& output = result.setup->output;
    std::map<std::string, TextWriter> files;
    const auto sink = [&](const char* name) -> TextSink {
        if (!paths.contains(name)) return nullptr;
        return [&file = files.try_emplace(name, paths.at(name), output.is_dutch).first->second](std::string_view text) {
            file.write(text);
        };
    };
    RegionFigures figures(result);
    write_tables(result, {sink("totals.csv"), sink("methods.csv"), sink("summary.csv"),
                          output.indices_of(output.table_years, output.table_every), &figures});
    if (const TextSink write = sink("regions.csv")) write(figures.csv());
    for (auto& [name, file] : files) file.close();
    if (paths.contains("regions.gpkg")) figures.write_geopackage(paths.at("regions.gpkg"));
}

std::vector<std::string> table_names(const PreparedRun& setup) {
    std::vector<std::string> names;
    if (setup.output.writes_methods) names.emplace_back("methods.csv");
    if (setup.output.writes_totals) names.emplace_back("totals.csv");
    names.emplace_back("summary.csv");
    std::ranges::copy(region_file_names(setup), std::back_inserter(names));
    return names;
}

std::string geotiff_name(const MapQuantity& map, int year) {
    return fmt::format("{}_{}.tif", map.variable.name, year);
}

}  // namespace

std::string marked_title(const OutputSettings& output) {
    const std::string title = output.title.value_or("peatvox results");
    return output.is_synthetic && lower_case(title).find("synthetic") == std::string::npos ? title + " (synthetic data)"
                                                                                           : title;
}

std::function<void(int, std::span<float>)> grid_rows(const Cells& cells,
                                                     const std::function<float(std::uint32_t)>& value) {
    return [&cells, value](int row, std::span<float> values) {
        for (int column = 0; column < std::ssize(values); ++column)
            values[column] = cells.at(column, row) == Cells::none ? NAN : value(cells.at(column, row));
    };
}

std::vector<std::string> output_names(const std::shared_ptr<const PreparedRun>& setup, const Request& request) {
    std::vector<std::string> names = table_names(*setup);
    if (!request.map_years.empty()) names.emplace_back("maps.nc");
    if (request.voxel_depth > 0) names.emplace_back("voxels.nc");
    const Result unrun{setup, request};
    for (const int year : setup->output.geotiff ? unrun.map_calendar_years() : std::vector<int>()) {
        for (const MapQuantity* map : unrun.maps()) names.push_back(geotiff_name(*map, year));
    }
    return names;
}

void claim_outputs(const std::shared_ptr<const PreparedRun>& setup, const Request& request, const FileGuard& guard,
                   OutputFolder& folder, Reporter& reporter) {
    std::vector<std::string> names = output_names(setup, request);
    Faults in_the_way;
    in_the_way.attempt([&] { folder.claim({}, guard); });
    // Users give their own files these names, and a run that did not ask for ours goes on without.
    for (const std::string& name :
         setup->output.chooses_tables || !in_the_way.empty() ? Names() : region_file_names(*setup)) {
        Faults is_taken;
        is_taken.attempt([&] { folder.claim({name}, guard); });
        if (is_taken.empty()) continue;
        reporter.warn(fmt::format(
            "{}/{} is not from a run, so it is kept and the run writes none. Name another folder to get it.",
            folder.path(), name));
        folder.spare(name);
        std::erase(names, name);
    }
    folder.claim(names, guard);
}

void write_outputs(const Result& result, OutputFolder& folder, Reporter& reporter) {
    std::map<std::string, std::string> table_paths;
    for (const std::string& name : table_names(*result.setup)) {
        if (!folder.spares(name)) table_paths[name] = folder.draft(name);
    }
    // Small tables on a thread of their own, as the maps leave gaps while they wait for the file.
    const bool goes_aside = omp_get_max_threads() > 1 && !has_many_regions(result);
    auto tables_written = std::async(goes_aside ? std::launch::async : std::launch::deferred,
                                     [&] { write_table_files(result, table_paths); });
    const OutputSettings& output = result.setup->output;
    const Cells& cells = result.setup->site.cells();
    const std::vector<int> years = result.map_calendar_years();
    const auto maps = result.maps();
    std::vector<MapVariable> variables;
    variables.reserve(maps.size());
    for (const MapQuantity* map : maps) variables.push_back(map->variable);
    const TileValues values = [&](std::size_t step, const MapTile& tile) { result.fill_maps(step, maps, tile); };
    if (!years.empty())
        write_maps(folder.draft("maps.nc"), marked_title(output), fmt::format("peatvox {}", version()), cells,
                   time_axis(years), variables, values, reporter);
    for (std::size_t index = 0; output.geotiff && index < years.size() * maps.size(); ++index) {
        reporter.step("writing GeoTIFFs", static_cast<double>(index) / static_cast<double>(years.size() * maps.size()));
        const std::size_t step = index / maps.size();
        const MapQuantity& map = *maps[index % maps.size()];
        MapVariable variable = map.variable;
        variable.description = fmt::format("{}: {}, {}", marked_title(output), variable.description, years[step]);
        write_geotiff(
            folder.draft(geotiff_name(map, years[step])), cells.grid(),
            grid_rows(cells, [&](std::uint32_t cell) { return Result::map_value(map, result.cell(step, cell)); }),
            variable);
    }
    if (result.request.voxel_depth > 0) write_voxels(result, folder.draft("voxels.nc"), reporter);
    tables_written.get();
}

}  // namespace peatvox
