#pragma once

#include <string>
#include <vector>

#include "host/site/landscape.hpp"

namespace peatvox {

class Regions {
public:
    Regions(const RegionSettings& settings, Landscape& landscape, Reporter& reporter);

    [[nodiscard]] std::uint32_t of(std::size_t cell) const { return of_cell_.empty() ? 0 : of_cell_[cell]; }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

private:
    std::vector<std::string> names_;  ///< sorted, with "outside" last
    std::vector<std::uint32_t> of_cell_;
};

}  // namespace peatvox
