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

bool looks_like_degrees(Point point) {
    const auto [low, high] = std::minmax(point.x_m, point.y_m);
    return low > 2 && low < 8 && high > 50 && high < 55;
}

namespace {

/// The part of a ring on one side of a line along an axis. Where it falls apart, its pieces are joined along that line.
std::vector<Point> clipped(const std::vector<Point>& ring, double Point::*axis, double line, double side) {
    std::vector<Point> kept;
    for (std::size_t index = 0; index < ring.size(); ++index) {
        const Point from = ring[index == 0 ? ring.size() - 1 : index - 1];
        const Point to = ring[index];
        const double before = side * (from.*axis - line);
        const double after = side * (to.*axis - line);
        if (before * after < 0)
            kept.push_back({std::lerp(from.x_m, to.x_m, before / (before - after)),
                            std::lerp(from.y_m, to.y_m, before / (before - after))});
        if (after >= 0) kept.push_back(to);
    }
    return kept;
}

/// `ring` counts in cells, and lies within `cells`, which is halved until it is one.
void visit_overlaps(const std::vector<Point>& ring, Box cells, const std::function<void(int, int, double)>& visit) {
    if (ring.size() < 3) return;
    const int side = cells[2] - cells[0] >= cells[3] - cells[1] ? 0 : 1;
    if (cells[side + 2] - cells[side] > 1) {
        const double middle = std::floor((cells[side] + cells[side + 2]) / 2);
        for (const double half : {-1, 1}) {
            Box part = cells;
            part[half < 0 ? side + 2 : side] = middle;
            visit_overlaps(clipped(ring, side == 0 ? &Point::x_m : &Point::y_m, middle, half), part, visit);
        }
        return;
    }
    double twice = 0;
    for (std::size_t index = 0; index < ring.size(); ++index) {
        const Point from = ring[index == 0 ? ring.size() - 1 : index - 1];
        twice += (from.x_m - ring[index].x_m) * (from.y_m + ring[index].y_m - 2 * cells[1]);
    }
    if (twice != 0) visit(static_cast<int>(cells[0]), static_cast<int>(cells[1]), std::abs(twice) / 2);
}

}  // namespace

void for_each_overlap(const std::vector<Point>& ring, const Grid& grid,
                      const std::function<void(int, int, double)>& visit) {
    std::vector<Point> in_cells = ring;
    for (Point& point : in_cells)
        point = {(point.x_m - grid.west_m) / grid.cell_m, (point.y_m - grid.south_m) / grid.cell_m};
    const Box all{0, 0, static_cast<double>(grid.columns), static_cast<double>(grid.rows)};
    for (int edge = 0; edge < 4; ++edge)
        in_cells = clipped(in_cells, edge % 2 == 0 ? &Point::x_m : &Point::y_m, all[edge], edge < 2 ? 1 : -1);
    visit_overlaps(in_cells, all, visit);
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
