#include "app/report/atlas.hpp"

#include <algorithm>
#include <cmath>

namespace peatvox {
namespace {

bool meet(const Box& a, const Box& b) {
    return a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
}

/// A bit for each side of the view that the point lies beyond.
unsigned sides_beyond(Point point, const Box& view) {
    return (point.x_m < view[0] ? 1U : 0U) | (point.y_m < view[1] ? 2U : 0U) | (point.x_m > view[2] ? 4U : 0U) |
           (point.y_m > view[3] ? 8U : 0U);
}

}  // namespace

Atlas::Atlas(std::map<std::string, std::vector<Rings>>&& polygons) {
    for (auto& [name, parts] : polygons) {
        if (parts.empty()) continue;
        Region region{name, {}, box_around(parts.front().front())};
        for (const Rings& part : parts) {
            region.box = around_both(region.box, box_around(part.front()));
            region.area_m2 += area_of(part);
        }
        region.polygons = std::move(parts);
        regions_.push_back(std::move(region));
    }
    std::ranges::stable_sort(regions_, std::greater<>(), &Region::area_m2);
}

const Atlas::Region* Atlas::find(const std::string& name) const {
    const auto found = std::ranges::find(regions_, name, &Region::name);
    return found == regions_.end() ? nullptr : &*found;
}

Rings Atlas::outline(const Region& region, const Box& view, double pixel_m) {
    Rings found;
    for (const Rings& polygon : region.polygons) {
        for (const std::vector<Point>& ring : polygon) {
            std::vector<Point> kept{ring.front()};
            for (std::size_t at = 1; at + 1 < ring.size(); ++at) {
                const bool is_unseen = (sides_beyond(kept.back(), view) & sides_beyond(ring[at], view) &
                                        sides_beyond(ring[at + 1], view)) != 0;
                if (!is_unseen && squared_distance_m2(kept.back(), ring[at]) >= pixel_m * pixel_m)
                    kept.push_back(ring[at]);
            }
            if (kept.size() >= 3) found.push_back(std::move(kept));
        }
    }
    return found;
}

Rings Atlas::borders(const Box& view, double pixel_m) const {
    constexpr double least_pixels = 100;
    Rings found;
    for (const Region& region : regions_) {
        if (region.area_m2 >= least_pixels * pixel_m * pixel_m && meet(region.box, view))
            std::ranges::move(outline(region, view, pixel_m), std::back_inserter(found));
    }
    return found;
}

std::vector<Atlas::Label> Atlas::named(const Box& view, double pixel_m, double letter_pixels,
                                       const Region* chosen) const {
    constexpr std::size_t most_names = 60;
    std::vector<Label> found;
    std::vector<Box> taken;
    const auto place_name = [&](const Region& region) {
        const double half_m = static_cast<double>(region.name.size()) * letter_pixels * pixel_m / 2;
        const double half_line_m = 1.2 * letter_pixels * pixel_m;
        const double least_m2 = &region == chosen ? 0 : 6 * half_m * half_line_m;
        if (region.area_m2 < least_m2 || !meet(region.box, view)) return;
        VisiblePart largest;
        for (const Rings& polygon : region.polygons)
            largest = std::ranges::max(largest, part_within(polygon, view), {}, &VisiblePart::area_m2);
        const Point at{std::max(std::min(largest.inner.x_m, view[2] - half_m), view[0] + half_m),
                       std::max(std::min(largest.inner.y_m, view[3] - half_line_m), view[1] + half_line_m)};
        const Box label{at.x_m - half_m, at.y_m - half_line_m, at.x_m + half_m, at.y_m + half_line_m};
        if (largest.area_m2 <= least_m2 ||
            std::ranges::any_of(taken, [&](const Box& other) { return meet(label, other); }))
            return;
        found.push_back({&region, at});
        taken.push_back(label);
    };
    if (chosen != nullptr) place_name(*chosen);
    for (std::size_t index = 0; index < regions_.size() && found.size() < most_names; ++index)
        place_name(regions_[index]);
    return found;
}

}  // namespace peatvox
