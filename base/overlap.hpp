// How much of each cell a polygon covers.
#pragma once

#include <functional>
#include <vector>

#include "base/grid.hpp"

namespace peatvox {

/// An outline, and then its holes.
using Rings = std::vector<std::vector<Point>>;

/// Without its holes, in the square of its coordinates' unit.
double area_of(const Rings& polygon);

/// The part of a polygon that lies in one cell.
struct Overlap {
    int column, row;
    double share;
    Point inner;  ///< a point within that part
};

/// What a box shows of a polygon.
struct VisiblePart {
    double area_m2 = 0;
    Point inner;
};
VisiblePart part_within(const Rings& polygon, const Box& box);

void for_each_overlap(const Rings& polygon, const Grid& grid, const std::function<void(const Overlap&)>& visit);

}  // namespace peatvox
