// The distance between ditches, from their lines.

#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "io/maps/aligned_map.hpp"
#include "io/maps/box_index.hpp"
#include "io/maps/vector_layer.hpp"

namespace peatvox {
namespace {

constexpr double farthest_ditch_m = 500;

struct Segment {
    Point from, along;
};

double cross(Point a, Point b) {
    return a.x_m * b.y_m - a.y_m * b.x_m;
}

Point offset(Point from, Point to) {
    return {to.x_m - from.x_m, to.y_m - from.y_m};
}

double squared_gap_m2(Point point, const Segment& line) {
    const Point to = offset(line.from, point);
    const double share =
        std::clamp((to.x_m * line.along.x_m + to.y_m * line.along.y_m) / squared_distance_m2({}, line.along), 0.0, 1.0);
    return squared_distance_m2(to, {share * line.along.x_m, share * line.along.y_m});
}

/// Between the first lines met forward and backward in a direction, each within `reach_m`.
double chord_m(Point point, Point direction, const std::vector<Segment>& lines, double reach_m) {
    std::array<double, 2> nearest_m{INFINITY, INFINITY};
    for (const Segment& line : lines) {
        const double turn = cross(direction, line.along);
        const double share = cross(offset(point, line.from), direction) / turn;
        const double ahead_m = cross(offset(point, line.from), line.along) / turn;
        if (!(share >= 0 && share <= 1 && std::abs(ahead_m) <= reach_m)) continue;
        double& side_m = nearest_m[ahead_m >= 0 ? 0 : 1];
        side_m = std::min(side_m, std::abs(ahead_m));
    }
    return nearest_m[0] + nearest_m[1];
}

/// Across the nearest line or along it, whichever is shorter: at a field's end the nearest ditch is the cross ditch.
double spacing_m(Point point, const std::vector<Segment>& all, const BoxIndex& index) {
    for (const double reach_m : {farthest_ditch_m / 4, farthest_ditch_m}) {
        std::vector<Segment> near;
        for (const std::size_t number :
             index.meeting({point.x_m - reach_m, point.y_m - reach_m, point.x_m + reach_m, point.y_m + reach_m}))
            near.push_back(all[number]);
        if (near.empty()) continue;
        const Point along =
            std::ranges::min(near, {}, [&](const Segment& line) { return squared_gap_m2(point, line); }).along;
        const Point unit{along.x_m / std::hypot(along.x_m, along.y_m), along.y_m / std::hypot(along.x_m, along.y_m)};
        const double found_m =
            std::min(chord_m(point, unit, near, reach_m), chord_m(point, {-unit.y_m, unit.x_m}, near, reach_m));
        if (found_m <= reach_m || (std::isfinite(found_m) && reach_m == farthest_ditch_m))
            return std::max(found_m, 1.0);
    }
    return NAN;
}

}  // namespace

std::vector<float> line_spacings_m(const Source& source, const Cells& cells, Reporter& reporter) {
    const Box box = cells.grid().box();
    VectorLayer layer(source, grid_over({box[0] - farthest_ditch_m, box[1] - farthest_ditch_m,
                                         box[2] + farthest_ditch_m, box[3] + farthest_ditch_m},
                                        cells.grid(), 100));
    std::vector<Segment> segments;
    std::vector<Box> boxes;
    layer.for_each_part(1, [&](const OGRFeature& /*feature*/, std::unique_ptr<OGRGeometry> shape) {
        const OGRLineString& line = *shape->toLineString();
        for (int index = 1; index < line.getNumPoints(); ++index) {
            const Point from{line.getX(index - 1), line.getY(index - 1)};
            const Point to{line.getX(index), line.getY(index)};
            if (!std::isnormal(squared_distance_m2(from, to))) continue;
            segments.push_back({from, offset(from, to)});
            boxes.push_back(around_both({from.x_m, from.y_m, from.x_m, from.y_m}, {to.x_m, to.y_m, to.x_m, to.y_m}));
        }
    });
    if (!layer.empty_choice.empty()) throw BlankMap(layer.empty_choice);
    reporter.warn_of(layer.warnings);
    const BoxIndex index(std::move(boxes));
    std::vector<float> spacings_m(cells.size());
    parallel_ranges(cells.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t cell = begin; cell < end; ++cell) {
            // A little off the centre, through which a line on round coordinates may run.
            const Point at = cells.centre(cell);
            spacings_m[cell] = static_cast<float>(spacing_m({at.x_m + 0.013, at.y_m + 0.007}, segments, index));
        }
    });
    return spacings_m;
}

}  // namespace peatvox
