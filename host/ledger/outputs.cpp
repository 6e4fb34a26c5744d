#include "host/ledger/outputs.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <cmath>
#include <future>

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
    const auto voxel_count = [&](std::size_t cell) {
        return static_cast<long>(subsurface.first_voxel[cell + 1] - subsurface.first_voxel[cell]);
    };
    const auto top_level = [&](std::size_t cell) { return std::lround(subsurface.top_m[cell] / voxel_m) - 1; };
    long lowest = top_level(0);
    long highest = lowest;
    for (std::size_t cell = 0; cell < site.cells().size(); ++cell) {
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
        plan.for_each_parcel(site, cell, [&](double share, const LandHistory& history) {
            const std::size_t column = plan.column_of(cell, history.variant);
            counted += share;
            if (column != Cells::none)
                lost_kg_m2 += share * result.outcome.voxel_lost_kg_m2[column * result.request.voxel_depth + voxel];
        });
        if (counted == 0) return true;
        thread_local std::vector<Horizon> horizons;
        site.soils->horizons(cell, INFINITY, horizons);
        double start_kg_m2 = 0;
        for (const Horizon& horizon : horizons)
            start_kg_m2 += horizon.voxel == voxel ? horizon.organic_kg_m3 * horizon.thickness_m * horizon.share : 0;
        lost_and_left[0] = static_cast<float>(lost_kg_m2);
        lost_and_left[1] = static_cast<float>(std::max(start_kg_m2 - lost_kg_m2, 0.0));
        return true;
    };
    write_maps(path, marked_title(result.setup->output), fmt::format("peatvox {}", version()), site.cells(), axis,
               {{"organic_lost", "kg m-2", "organic matter that the voxel lost during the run"},
                {"organic_left", "kg m-2", "organic matter left in the voxel at the end"}},
               values, reporter);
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
    std::vector<std::string> names{"methods.csv", "totals.csv", "summary.csv"};
    if (!request.map_years.empty()) names.emplace_back("maps.nc");
    if (request.voxel_depth > 0) names.emplace_back("voxels.nc");
    const Result unrun{setup, request};
    for (const int year : setup->output.geotiff ? unrun.map_calendar_years() : std::vector<int>()) {
        for (const MapQuantity* map : unrun.maps()) names.push_back(geotiff_name(*map, year));
    }
    return names;
}

void write_outputs(const Result& result, OutputFolder& folder, Reporter& reporter) {
    const std::array tables{std::pair{folder.draft("methods.csv"), &write_methods},
                            std::pair{folder.draft("totals.csv"), &write_totals},
                            std::pair{folder.draft("summary.csv"), &write_summary}};
    // On a thread of their own, as the maps leave gaps while they wait for the file.
    auto tables_written = std::async(omp_get_max_threads() > 1 ? std::launch::async : std::launch::deferred, [&] {
        for (const auto& [path, write] : tables) {
            TextWriter file(path);
            write(result, [&](std::string_view text) { file.write(text); });
            file.close();
        }
    });
    const OutputSettings& output = result.setup->output;
    const Cells& cells = result.setup->site.cells();
    const std::vector<int> years = result.map_calendar_years();
    const auto maps = result.maps();
    std::vector<MapVariable> variables;
    variables.reserve(maps.size());
    for (const MapQuantity* map : maps) variables.push_back(map->variable);
    const PieceValues values = [&](std::size_t step, const MapPiece& piece) { result.fill_maps(step, maps, piece); };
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
