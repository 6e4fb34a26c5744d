#include "host/site/position.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace peatvox {

void check_position(Point point, const std::string& subject, const Grid& grid, double far_m, Reporter& reporter) {
    const Box box = grid.box();
    const auto distance_m = [&](Point from) {
        return std::sqrt(
            squared_distance_m2(from, {std::clamp(from.x_m, box[0], box[2]), std::clamp(from.y_m, box[1], box[3])}));
    };
    if (distance_m(point) <= far_m) return;
    const std::string position = fmt::format("{} lies at x = {}, y = {}", subject, point.x_m, point.y_m);
    const char* fault = looks_like_degrees(point)                                   ? "which are degrees"
                        : distance_m({point.y_m, point.x_m}) <= far_m               ? "which look swapped"
                        : distance_m({point.x_m * 1000, point.y_m * 1000}) <= far_m ? "which look like kilometres"
                                                                                    : nullptr;
    if (fault != nullptr) throw InputError(fmt::format("{}, {}. Give x and y in RD, in metres.", position, fault));
    reporter.warn(
        fmt::format("{}, {:.0f} km from the area. Check its coordinates.", position, distance_m(point) / 1000));
}

}  // namespace peatvox
