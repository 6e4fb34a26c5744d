// The borders and names of regions, thinned for drawing.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/overlap.hpp"

namespace peatvox {

/// The regions' polygons, as much of them as a map of some scale can show.
class Atlas {
public:
    struct Region {
        std::string name;
        std::vector<Rings> polygons;
        Box box;
        double area_m2 = 0;
    };

    struct Label {
        const Region* region;
        Point at;
    };

    explicit Atlas(std::map<std::string, std::vector<Rings>>&& polygons);

    [[nodiscard]] const std::vector<Region>& regions() const { return regions_; }
    /// Null if it has no polygon.
    [[nodiscard]] const Region* find(const std::string& name) const;
    /// Closed rings. Regions of a few pixels are left out, as their borders would hide the map.
    [[nodiscard]] Rings borders(const Box& view, double pixel_m) const;
    /// The names that fit in view, at this many pixels a letter, and cover no other. `chosen` need not fit.
    [[nodiscard]] std::vector<Label> named(const Box& view, double pixel_m, double letter_pixels,
                                           const Region* chosen = nullptr) const;

    static Rings outline(const Region& region, const Box& view, double pixel_m);

private:
    std::vector<Region> regions_;  ///< the largest first
};

}  // namespace peatvox
