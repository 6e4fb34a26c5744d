// How rules divide a cell's land into portions, each with one history.
#pragma once

#include <cstdint>

#include "model/land_use.hpp"
#include "model/portable.hpp"

namespace peatvox {

struct LandShare {
    float share;
    LandUse use;
};

/// What becomes of a share of one land use: its uses through the years, and the water under it.
struct LandHistory {
    static constexpr std::uint32_t always_water = 0xFFFFFFFF;
    double share;
    std::uint32_t track;
    std::uint32_t variant;
};

/// A zone is all land on which the same rules hold. Which those are follows from a cell's region, from the drawn
/// polygons that it lies in (its patch) and from its soil, so new rules for a region need no new map.
struct Zones {
    Span<std::uint16_t> class_of_region;
    Span<std::uint64_t> rules_of_class, rules_of_patch;  ///< a bit for each rule
    std::uint64_t rules_off_peat = 0;
    Span<std::uint64_t> rules_of_zone;  ///< ascending
    Span<std::uint32_t> first_history;  ///< [zone][land use], and one more
    Span<LandHistory> histories;

    [[nodiscard]] PEATVOX_FUNCTION std::uint64_t rules_at(std::uint32_t region, std::uint16_t patch,
                                                          bool is_peatland) const {
        const std::uint64_t rules = rules_of_class[class_of_region[region]] & rules_of_patch[patch];
        return is_peatland ? rules : rules & rules_off_peat;
    }

    [[nodiscard]] PEATVOX_FUNCTION std::size_t with_rules(std::uint64_t rules) const {
        return first_not_before(0, rules_of_zone.count, [&](std::size_t zone) { return rules_of_zone[zone] < rules; });
    }

    /// Calls `visit(share, history)` for each portion that these land uses of a cell fall into.
    template <class Visit>
    PEATVOX_FUNCTION void for_each_portion(std::size_t zone, Span<LandShare> cover, Visit visit) const {
        for (const LandShare& land : cover) {
            const std::size_t at = zone * land_use_count + static_cast<std::size_t>(land.use);
            for (std::uint32_t index = first_history[at]; index < first_history[at + 1]; ++index)
                visit(static_cast<float>(land.share * histories[index].share), histories[index]);
        }
    }

    template <class Visit>
    void for_each_parcel(std::size_t zone, Span<LandShare> cover, Visit visit) const {  // its former name
        for_each_portion(zone, cover, visit);
    }
    template <class Visit>
    void for_each_table(Visit visit) {
        visit(class_of_region), visit(rules_of_class), visit(rules_of_patch), visit(rules_of_zone);
        visit(first_history), visit(histories);
    }
};

}  // namespace peatvox
