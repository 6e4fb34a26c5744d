// Divides the land into zones with the same rules.
#pragma once

#include <vector>

#include "host/engine/rules.hpp"
#include "host/site/regions.hpp"
#include "host/site/soils.hpp"

namespace peatvox {

/// Finds the zones that the rules make, and what becomes of each land use in each. It owns the tables of `Zones`.
class Zoning {
public:
    Zoning(const std::vector<Rule>& rules, const Cells& cells, const Regions& regions, const Soils& soils,
           LandHistories& histories);

    [[nodiscard]] Zones view() const {
        return {class_of_region_, rules_of_class_, rules_of_patch_, rules_off_peat_,
                rules_of_zone_,   first_history_,  histories_};
    }
    [[nodiscard]] std::uint16_t patch_of(std::size_t cell) const {
        return patch_of_cell_.empty() ? 0 : patch_of_cell_[cell];
    }

private:
    void classify_regions(const std::vector<Rule>& rules, std::size_t region_count);
    void find_patches(const std::vector<Rule>& rules, const Cells& cells);

    std::vector<std::uint16_t> class_of_region_, patch_of_cell_;
    std::vector<std::uint64_t> rules_of_class_, rules_of_patch_, rules_of_zone_;
    std::uint64_t rules_off_peat_ = 0;
    std::vector<std::uint32_t> first_history_{0};
    std::vector<LandHistory> histories_;
};

}  // namespace peatvox
