#include "base/overlap.hpp"

#include <algorithm>
#include <cmath>

namespace peatvox {
namespace {

/// The part on one side of a line along an axis. Where a ring falls apart, its pieces are joined along that line.
Rings clipped(const Rings& polygon, int axis, double line, double side) {
    const double Point::*along = axis == 0 ? &Point::x_m : &Point::y_m;
    Rings part;
    for (const std::vector<Point>& ring : polygon) {
        std::vector<Point>& kept = part.emplace_back();
        for (std::size_t index = 0; index < ring.size(); ++index) {
            const Point from = ring[index == 0 ? ring.size() - 1 : index - 1];
            const Point to = ring[index];
            const double before = side * (from.*along - line);
            const double after = side * (to.*along - line);
            const double cut = before / (before - after);
            if (before * after < 0)
                kept.push_back({std::lerp(from.x_m, to.x_m, cut), std::lerp(from.y_m, to.y_m, cut)});
            if (after >= 0) kept.push_back(to);
        }
        if (kept.size() >= 3) continue;
        part.pop_back();
        if (part.empty()) break;
    }
    return part;
}

/// The middle of the widest stretch inside, on some lines from west to east.
Point inner_point(const Rings& polygon) {
    constexpr std::size_t lines = 7;
    const auto [south, north] = std::ranges::minmax(polygon.front(), {}, &Point::y_m);
    Point best = polygon.front().front();
    double most = 0;
    std::vector<double> crossings;
    const std::vector<Point>& outline = polygon.front();
    // Small parts may slip between the even lines, but not past the middles of their own edges.
    for (std::size_t line = 1; line <= lines || (most < 1e-9 && line < lines + outline.size()); ++line) {
        const double along = line <= lines ? static_cast<double>(line) / (lines + 1) : 0.5;
        const double y = line <= lines ? std::lerp(south.y_m, north.y_m, along)
                                       : (outline[line - lines].y_m + outline[line - lines - 1].y_m) / 2;
        crossings.clear();
        for (const std::vector<Point>& ring : polygon) {
            for (std::size_t index = 0; index < ring.size(); ++index) {
                const Point a = ring[index == 0 ? ring.size() - 1 : index - 1];
                const Point b = ring[index];
                if ((a.y_m > y) != (b.y_m > y))
                    crossings.push_back(std::lerp(a.x_m, b.x_m, (y - a.y_m) / (b.y_m - a.y_m)));
            }
        }
        std::ranges::sort(crossings);
        for (std::size_t at = 0; at + 1 < crossings.size(); at += 2) {
            const double room = (crossings[at + 1] - crossings[at]) * along * (1 - along);
            if (room <= most) continue;
            most = room;
            best = {(crossings[at] + crossings[at + 1]) / 2, y};
        }
    }
    return best;
}

/// `polygon` counts in cells, and lies within `cells`, which is halved until it is one or is covered.
void visit_overlaps(const Rings& polygon, const Box& cells, const std::function<void(int, int, double, Point)>& visit) {
    const double area = area_of(polygon);
    if (!(area > 1e-12)) return;
    const std::array size{cells[2] - cells[0], cells[3] - cells[1]};
    if (area > size[0] * size[1] - 1e-9) {
        for (auto row = static_cast<int>(cells[1]); row < cells[3]; ++row) {
            for (auto column = static_cast<int>(cells[0]); column < cells[2]; ++column)
                visit(column, row, 1, {column + 0.5, row + 0.5});
        }
        return;
    }
    const int axis = size[0] >= size[1] ? 0 : 1;
    if (size[axis] <= 1)
        return visit(static_cast<int>(cells[0]), static_cast<int>(cells[1]), area, inner_point(polygon));
    const double middle = std::floor((cells[axis] + cells[axis + 2]) / 2);
    for (const double half : {-1, 1}) {
        Box part = cells;
        part[half < 0 ? axis + 2 : axis] = middle;
        visit_overlaps(clipped(polygon, axis, middle, half), part, visit);
    }
}

}  // namespace

VisiblePart part_within(const Rings& polygon, const Box& box) {
    Rings part = clipped(polygon, 0, box[0], 1);
    for (const int side : {1, 2, 3}) part = clipped(part, side % 2, box[side], side < 2 ? 1 : -1);
    const double area_m2 = area_of(part);
    return area_m2 > 0 ? VisiblePart{area_m2, inner_point(part)} : VisiblePart{};
}

void for_each_overlap(const Rings& polygon, const Grid& grid, const std::function<void(const Overlap&)>& visit) {
    Rings in_cells = polygon;
    Box around{INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (std::vector<Point>& ring : in_cells) {
        for (Point& at : ring) {
            at = {(at.x_m - grid.west_m) / grid.cell_m, (at.y_m - grid.south_m) / grid.cell_m};
            around = {std::min(around[0], at.x_m), std::min(around[1], at.y_m), std::max(around[2], at.x_m),
                      std::max(around[3], at.y_m)};
        }
    }
    const Box cells{std::max(std::floor(around[0]), 0.0), std::max(std::floor(around[1]), 0.0),
                    std::min<double>(std::ceil(around[2]), grid.columns),
                    std::min<double>(std::ceil(around[3]), grid.rows)};
    if (!(cells[0] < cells[2] && cells[1] < cells[3])) return;
    for (int edge = 0; edge < 4; ++edge) in_cells = clipped(in_cells, edge % 2, cells[edge], edge < 2 ? 1 : -1);
    visit_overlaps(in_cells, cells, [&](int column, int row, double share, Point inner) {
        visit({column, row, share, {grid.west_m + inner.x_m * grid.cell_m, grid.south_m + inner.y_m * grid.cell_m}});
    });
}

double area_of(const Rings& polygon) {
    double area = 0;
    for (const std::vector<Point>& ring : polygon) {
        double twice = 0;
        for (std::size_t index = 0; index < ring.size(); ++index) {
            const Point from = ring[index == 0 ? ring.size() - 1 : index - 1];
            twice += (from.x_m - ring[index].x_m) * (from.y_m + ring[index].y_m - 2 * ring[0].y_m);
        }
        area += (&ring == polygon.data() ? 1 : -1) * std::abs(twice) / 2;
    }
    return area;
}

}  // namespace peatvox
