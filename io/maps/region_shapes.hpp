// The polygons of regions, and the pieces into which they split cells.
#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/overlap.hpp"
#include "io/scenario/scenario.hpp"

namespace peatvox {

/// The polygons of named regions, in RD.
class RegionShapes {
public:
    /// Those near the box. Where two overlap, the later one keeps that land.
    RegionShapes(const Source& source, const Box& near, Reporter& reporter);

    struct Piece {
        std::uint32_t index, code;  ///< of the grid cell and the name
        float share;
        Point inner;
    };
    /// By grid cell, the largest first. Those of one cell add up to 1 at most.
    [[nodiscard]] std::vector<Piece> pieces(const Grid& grid) const;

    std::vector<std::string> names;
    std::vector<double> areas_ha;
    Box extent{INFINITY, INFINITY, -INFINITY, -INFINITY};

private:
    std::vector<std::pair<std::uint32_t, Rings>> polygons_;
};

/// Whether it is one file of polygons that is still there.
bool has_polygons(const Source& source);

/// The polygons of each name as they are in the file.
std::map<std::string, std::vector<Rings>> polygons_by_name(const Source& source, const Grid& near);

/// The same along the edges of cells. `number_of` gives a cell's place in `names`, or Cells::none.
std::map<std::string, std::vector<Rings>> outlines_of_cells(const Cells& cells, const std::vector<std::string>& names,
                                                            const std::function<std::uint32_t(std::size_t)>& number_of);

}  // namespace peatvox
