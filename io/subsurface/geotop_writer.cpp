#include "io/subsurface/geotop_writer.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "io/files/netcdf_writer.hpp"
#include "io/subsurface/geotop_netcdf.hpp"
#include "io/subsurface/subsurface.hpp"

namespace peatvox {

void write_geotop(const std::string& path, const std::string& title, const Grid& grid, double bottom_m, int levels,
                  const std::vector<std::string>& variables, const TileFiller& fill, Reporter& reporter) {
    const auto corners = [](double first_m, double step_m, int count) {
        std::vector<double> values(count);
        for (int index = 0; index < count; ++index) values[index] = first_m + index * step_m;
        return values;
    };
    const auto at_most = [](int size, int most) { return static_cast<std::size_t>(std::min(size, most)); };
    const Index3 chunk{at_most(grid.columns, geotop_tile_side), at_most(grid.rows, geotop_tile_side),
                       at_most(levels, 64)};
    NetcdfWriter file(path, {{"title", title}, {"Conventions", "CF-1.4"}});
    file.add_axis("x", corners(grid.west_m, grid.cell_m, grid.columns),
                  {{"units", "m"}, {"standard_name", "projection_x_coordinate"}, {"epsg", "7415"}});
    file.add_axis("y", corners(grid.south_m, grid.cell_m, grid.rows),
                  {{"units", "m"}, {"standard_name", "projection_y_coordinate"}, {"epsg", "7415"}});
    file.add_axis("z", corners(bottom_m, voxel_m, levels), {{"units", "m"}, {"positive", "up"}, {"reference", "NAP"}});
    for (const std::string& name : variables)
        file.add_array(name, NetcdfWriter::Type::int16, {"x", "y", "z"}, chunk, {});
    file.end_definitions();

    const auto write_tile = [&](const Grid& tile) {
        const auto depth = static_cast<std::size_t>(levels);
        std::vector values(variables.size(),
                           std::vector(depth * geotop_tile_side * geotop_tile_side, VoxelTile::missing));
        fill(tile, values);
        const std::size_t corner = *grid.index_at(tile.centre(0));
        std::vector<short> part;
        for (std::size_t variable = 0; variable < variables.size(); ++variable) {
            for (std::size_t level = 0; level < depth; level += chunk[2]) {
                part.assign(chunk[0] * chunk[1] * chunk[2], VoxelTile::missing);
                for (std::size_t column = 0; column < chunk[0] * chunk[1]; ++column) {
                    const std::size_t first =
                        (column / chunk[1] * geotop_tile_side + column % chunk[1]) * depth + level;
                    std::copy_n(&values[variable][first], std::min(chunk[2], depth - level), &part[column * chunk[2]]);
                }
                if (part[0] == VoxelTile::missing && std::equal(part.begin() + 1, part.end(), part.begin())) continue;
                file.write_chunk(variables[variable], {corner % grid.columns, corner / grid.columns, level},
                                 NetcdfWriter::pack(std::as_bytes(std::span(part))));
            }
        }
    };
    const std::vector<Grid> tiles = tiles_of(grid, geotop_tile_side, geotop_tile_side);
    constexpr std::size_t tiles_per_step = 128;
    for (std::size_t first = 0; first < tiles.size(); first += tiles_per_step) {
        reporter.step("writing GeoTOP", static_cast<double>(first) / static_cast<double>(tiles.size()));
        parallel_for(std::min(tiles_per_step, tiles.size() - first),
                     [&](std::size_t index) { write_tile(tiles[first + index]); });
    }
    file.close();
}

}  // namespace peatvox
