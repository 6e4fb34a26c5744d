#include "base/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/diagnostics.hpp"
#include "base/large_array.hpp"
#include "base/limits.hpp"

namespace peatvox {

std::optional<std::uint32_t> Grid::index_at(Point point) const {
    const double column = std::floor((point.x_m - west_m) / cell_m);
    const double row = std::floor((point.y_m - south_m) / cell_m);
    if (!(column >= 0 && column < columns && row >= 0 && row < rows)) return std::nullopt;
    return static_cast<std::uint32_t>(row * columns + column);
}

Grid Grid::cropped(const std::optional<Box>& wanted, const std::string& source) const {
    Grid part = *this;
    if (wanted) {
        const auto edge = [&](double offset_m, int count) {
            return static_cast<int>(std::clamp<double>(std::ceil(offset_m / cell_m - 0.5), 0, count));
        };
        const int first_column = edge((*wanted)[0] - west_m, columns);
        const int first_row = edge((*wanted)[1] - south_m, rows);
        part = {west_m + first_column * cell_m, south_m + first_row * cell_m, cell_m,
                edge((*wanted)[2] - west_m, columns) - first_column, edge((*wanted)[3] - south_m, rows) - first_row};
        if (part.columns <= 0 || part.rows <= 0) {
            throw InputError(fmt::format(
                "{}: the bbox {} misses this file, which covers {}. Give west, south, east, north in RD metres.",
                source, box_text(*wanted), box_text(box())));
        }
    }
    if (part.size() > limits::grid_cells) {
        throw InputError(fmt::format("{}: {} by {} cells is past the limit of {}. Give subsurface.bbox.", source,
                                     part.columns, part.rows, limits::grid_cells));
    }
    return part;
}

Cells::Cells(const Grid& grid, std::vector<std::uint32_t> ascending_indices)
    : grid_(grid), indices_(std::move(ascending_indices)), lookup_(large_array<std::uint32_t>(grid.size(), none)) {
    for (std::uint32_t cell = 0; cell < indices_.size(); ++cell) lookup_.at(indices_[cell]) = cell;
}

Cells Cells::all_of(const Grid& grid) {
    std::vector<std::uint32_t> indices(grid.size());
    std::iota(indices.begin(), indices.end(), 0);
    return {grid, std::move(indices)};
}

std::uint32_t Cells::at(Point point) const {
    const auto index = grid_.index_at(point);
    return index ? lookup_[*index] : none;
}

std::string Cells::place(std::size_t cell) const {
    return fmt::format("x {:.0f}, y {:.0f}", centre(cell).x_m, centre(cell).y_m);
}

std::string box_text(const Box& box) {
    return fmt::format("[{:.8g}, {:.8g}, {:.8g}, {:.8g}]", box[0], box[1], box[2], box[3]);
}

bool is_inside(Point point, const std::vector<Point>& ring) {
    bool inside = false;
    for (std::size_t index = 0; index < ring.size(); ++index) {
        const Point a = ring[index];
        const Point b = ring[index == 0 ? ring.size() - 1 : index - 1];
        if ((a.y_m > point.y_m) == (b.y_m > point.y_m)) continue;
        if (point.x_m < a.x_m + (point.y_m - a.y_m) / (b.y_m - a.y_m) * (b.x_m - a.x_m)) inside = !inside;
    }
    return inside;
}

std::vector<Grid> tiles_of(const Grid& grid, int columns, int rows) {
    std::vector<Grid> tiles;
    for (int row = 0; row < grid.rows; row += rows) {
        for (int column = 0; column < grid.columns; column += columns) {
            tiles.push_back({grid.west_m + column * grid.cell_m, grid.south_m + row * grid.cell_m, grid.cell_m,
                             std::min(columns, grid.columns - column), std::min(rows, grid.rows - row)});
        }
    }
    return tiles;
}

}  // namespace peatvox
