#pragma once

#include <string>
#include <vector>

#include "base/overlap.hpp"
#include "host/site/landscape.hpp"

namespace peatvox {

class Regions {
public:
    Regions(const RegionSettings& settings, Landscape& landscape, Reporter& reporter);

    [[nodiscard]] std::uint32_t of(std::size_t cell) const { return of_cell_.empty() ? 0 : of_cell_[cell]; }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] bool has_map() const { return source_.is_given; }
    /// By name, from their file. Without one they follow the edges of the cells.
    [[nodiscard]] std::map<std::string, std::vector<Rings>> polygons(const Cells& cells) const;

private:
    Input source_;
    std::vector<std::string> names_;  ///< sorted, with "outside" last
    std::vector<std::uint32_t> of_cell_;
};

}  // namespace peatvox
