#include "io/subsurface/geotop_netcdf.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/maps/netcdf_crs.hpp"
#include "io/subsurface/subsurface.hpp"

namespace peatvox {
namespace {

constexpr std::string_view lithoclass_spellings = "lithok|lithoklasse";

/// Which of the variable's dimensions are x, y and z.
std::array<std::size_t, 3> axis_order(const NetcdfFile& file, const NetcdfVariable& variable) {
    const auto x = variable.axis(x_spellings);
    const auto y = variable.axis(y_spellings);
    const auto z = variable.axis(z_spellings);
    if (!x || !y || !z || variable.shape.size() != 3) {
        throw InputError(
            fmt::format("{}: {} has the dimensions ({}). GeoTOP needs x, y and z, in any order, each with coordinates.",
                        file.path(), variable.name, fmt::join(variable.dimensions, ", ")));
    }
    return {*x, *y, *z};
}

/// GeoTOP's edges are multiples of its voxel size, which tells corners from centres.
double lower_edge(const NetcdfFile& file, const Axis& axis, double size_m, const char* name) {
    const double halves = axis.lowest / size_m * 2;
    if ((axis.size > 1 && std::abs(axis.step - size_m) > 1e-3 * size_m) ||
        std::abs(halves - std::round(halves)) > 0.01) {
        throw InputError(
            fmt::format("{}: {} starts at {} in steps of {}. GeoTOP's coordinates are RD metres, in steps of {} from a "
                        "voxel's corner or centre: save it again with those.",
                        file.path(), name, axis.lowest, axis.step, size_m));
    }
    return std::floor(std::round(halves) / 2) * size_m;
}

/// Whole chunks, long in the direction in which the file is contiguous, and about 16 million voxels in all.
std::vector<Grid> reading_tiles(const NetcdfFile& file, const NetcdfVariable& variable, const Grid& grid,
                                std::size_t levels) {
    const auto order = axis_order(file, variable);
    const bool y_is_inner = order[1] > order[0];
    const std::size_t budget = (std::size_t{16} << 20) / levels;
    const std::size_t outer_chunk = std::min<std::size_t>(variable.chunks[order[y_is_inner ? 0 : 1]], 512);
    const std::size_t inner_chunk = std::min<std::size_t>(variable.chunks[order[y_is_inner ? 1 : 0]], 512);
    const std::size_t inner_size = y_is_inner ? grid.rows : grid.columns;
    const auto inner = static_cast<int>(
        std::min(inner_size, std::max<std::size_t>(budget / outer_chunk / inner_chunk, 1) * inner_chunk));
    const auto outer = static_cast<int>(std::max<std::size_t>(budget / inner / outer_chunk, 1) * outer_chunk);
    return y_is_inner ? tiles_of(grid, outer, inner) : tiles_of(grid, inner, outer);
}

const NetcdfVariable* optional_variable(const NetcdfFile& file, std::string_view name, GeotopRequest::Need need,
                                        const char* setting) {
    if (need == GeotopRequest::Need::no) return nullptr;
    const NetcdfVariable* variable = file.find(name);
    if (variable == nullptr && need == GeotopRequest::Need::yes) {
        throw InputError(
            fmt::format("{}: has no variable {}, which {} needs. Download GeoTOP with it, or drop that setting.",
                        file.path(), name, setting));
    }
    return variable;
}

}  // namespace

GeotopLayout::GeotopLayout(const NetcdfFile& file) {
    const NetcdfVariable& variable = file.get(lithoclass_spellings);
    const auto order = axis_order(file, variable);
    require_rd(file, variable);
    if (variable.shape[order[2]] > limits::voxels_per_column)
        throw InputError(
            fmt::format("{}: more than the limit of {} voxels in a column.", file.path(), limits::voxels_per_column));
    for (std::size_t axis = 0; axis < 3; ++axis) axes[axis] = Axis::of(file, variable, order[axis]);
    grid = {lower_edge(file, axes[0], 100, "x"), lower_edge(file, axes[1], 100, "y"), 100,
            static_cast<int>(axes[0].size), static_cast<int>(axes[1].size)};
    bottom_m = lower_edge(file, axes[2], voxel_m, "z");
}

VoxelTile::Slab VoxelTile::locate(const NetcdfFile& file, const NetcdfVariable& variable, const GeotopLayout& layout,
                                  const Grid& tile) {
    const auto order = axis_order(file, variable);
    const std::array<long, 3> first{std::lround((tile.west_m - layout.grid.west_m) / 100),
                                    std::lround((tile.south_m - layout.grid.south_m) / 100), 0};
    const std::array<std::size_t, 3> size{static_cast<std::size_t>(tile.columns), static_cast<std::size_t>(tile.rows),
                                          layout.axes[2].size};
    std::array<std::size_t, 3> start{};
    std::array<std::size_t, 3> count{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        start[order[axis]] = layout.axes[axis].start(first[axis], size[axis]);
        count[order[axis]] = size[axis];
    }
    const std::array<std::size_t, 3> file_strides{count[1] * count[2], count[2], 1};
    origin_ = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        strides_[axis] = static_cast<std::ptrdiff_t>(file_strides[order[axis]]);
        if (!layout.axes[axis].descends) continue;
        origin_ += strides_[axis] * static_cast<std::ptrdiff_t>(size[axis] - 1);
        strides_[axis] *= -1;
    }
    return {start, count};
}

void VoxelTile::take(std::vector<short> values, const Packing& how) {
    values_ = std::move(values);
    // Negative values are no data anyway.
    const auto lowest = static_cast<short>(std::clamp(std::ceil(how.lowest), 0.0, 32767.0));
    const auto highest = static_cast<short>(std::clamp(how.highest, -1.0, 32767.0));
    if (lowest > 0 || highest < 32767)
        std::ranges::replace_if(
            values_, [=](short value) { return value < lowest || value > highest; }, missing);
    for (const double mark : how.missing) {
        if (mark >= 0 && mark <= 32767) std::ranges::replace(values_, static_cast<short>(mark), missing);
    }
}

void VoxelTile::read(const NetcdfFile& file, const NetcdfVariable& variable, const GeotopLayout& layout,
                     const Grid& tile) {
    const auto [start, count] = locate(file, variable, layout, tile);
    const Packing how = file.packing(variable);
    if ((variable.type == NC_SHORT || variable.type == NC_BYTE) && !how.is_scaled()) {
        file.read(variable, start, count, values_);
        take(std::move(values_), how);
        return;
    }
    std::vector<float> numbers;
    file.read(variable, start, count, numbers);
    values_.resize(numbers.size());
    std::ranges::transform(numbers, values_.begin(), [&](float number) {
        if (number > 32767 || (number > 0 && number < 0.999F)) {
            throw InputError(
                fmt::format("{}: {} holds {}. GeoTOP's netCDF has whole numbers, with probabilities from 0 to 100.",
                            file.path(), variable.name, number));
        }
        return number >= 0 ? static_cast<short>(std::lround(number)) : missing;
    });
}

Subsurface read_geotop_netcdf(const std::string& path, const GeotopRequest& request, Reporter& reporter) {
    const NetcdfFile file(path);
    const GeotopLayout layout(file);
    const Grid grid = layout.grid.cropped(request.box, path);
    const NetcdfVariable& classes = file.get(lithoclass_spellings);
    const NetcdfVariable* units = optional_variable(file, "strat", request.units, "consolidation or a setting by unit");
    const NetcdfVariable* chances = optional_variable(file, "kans_1", request.probability, "subsurface.lithology");
    const auto levels = static_cast<std::ptrdiff_t>(layout.axes[2].size);

    ColumnCollector collector(grid, request);
    VoxelTile class_tile;
    VoxelTile unit_tile;
    VoxelTile chance_tile;
    std::vector<Voxel> voxels;
    const auto read_column = [&](const Grid& tile, int column, int row) {
        std::ptrdiff_t top = levels - 1;
        while (top >= 0 && class_tile.at(column, row, top) < 0) --top;
        if (top < 0) return;
        const Point centre = tile.centre(row * tile.columns + column);
        voxels.assign(top + 1, Voxel{});
        for (std::ptrdiff_t level = top; level >= 0; --level) {
            const short code = class_tile.at(column, row, level);
            const short percent = chances == nullptr ? VoxelTile::missing : chance_tile.at(column, row, level);
            if (code < 0) continue;
            if (code > lithoclass::highest || percent > 100) {
                throw InputError(
                    fmt::format("{}: at x {}, y {} a voxel has lithoclass {} and peat probability {}. GeoTOP's classes "
                                "run from 0 to 10, its probabilities to 100, and no data is -127.",
                                path, centre.x_m, centre.y_m, code, percent));
            }
            const int certain_percent = code == lithoclass::peat ? 100 : 0;
            voxels[top - level] = {
                static_cast<std::uint16_t>(units == nullptr ? 0 : std::max<int>(unit_tile.at(column, row, level), 0)),
                static_cast<std::uint8_t>(code), static_cast<std::uint8_t>(percent < 0 ? certain_percent : percent)};
        }
        collector.add(*grid.index_at(centre),
                      static_cast<float>(layout.bottom_m + static_cast<double>(top + 1) * voxel_m), voxels);
    };
    const std::vector<Grid> tiles = reading_tiles(file, classes, grid, levels);
    for (std::size_t index = 0; index < tiles.size(); ++index) {
        const Grid& tile = tiles[index];
        reporter.step("reading GeoTOP", static_cast<double>(index) / static_cast<double>(tiles.size()));
        class_tile.read(file, classes, layout, tile);
        if (units != nullptr) unit_tile.read(file, *units, layout, tile);
        if (chances != nullptr) chance_tile.read(file, *chances, layout, tile);
        for (int column = 0; column < tile.columns; ++column) {
            for (int row = 0; row < tile.rows; ++row) read_column(tile, column, row);
        }
    }
    Subsurface subsurface = collector.finish(path, reporter);
    subsurface.has_units = units != nullptr;
    subsurface.has_probability = chances != nullptr;
    subsurface.is_synthetic = lower_case(file.text_attribute(nullptr, "title")).starts_with("synthetic");
    return subsurface;
}

}  // namespace peatvox
