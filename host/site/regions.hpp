// Which region each cell belongs to.
#pragma once

#include <string>
#include <vector>

#include "base/overlap.hpp"
#include "host/site/landscape.hpp"

namespace peatvox {

class Regions {
public:
    Regions(const RegionSettings& settings, Landscape& landscape, Reporter& reporter);
    /// The same regions, where the cells within the ring count apart: for a second region of the same name.
    Regions(Regions whole, const std::vector<Point>& ring, const Cells& cells);

    [[nodiscard]] std::uint32_t of(std::size_t cell) const { return of_cell_.empty() ? 0 : of_cell_[cell]; }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] bool is_within_ring(std::size_t region) const { return region + within_ring_ >= names_.size(); }
    [[nodiscard]] bool has_map() const { return source_.is_given; }
    /// By name, from their file. Without one they follow the edges of the cells.
    [[nodiscard]] std::map<std::string, std::vector<Rings>> polygons(const Cells& cells) const;

private:
    Input source_;
    std::vector<std::string> names_;  ///< sorted, with "outside" last
    std::vector<std::uint32_t> of_cell_;
    std::size_t within_ring_ = 0;  ///< of the names, at their end
};

}  // namespace peatvox
