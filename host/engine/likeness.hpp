// Orders columns so that neighbours take the same steps.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "host/engine/plan.hpp"

namespace peatvox {

/// Lanes that run together wait for each other. That costs least where their soil starts, and their water stands, at
/// the same depths: such cells get neighbouring keys, of 16 bits.
inline std::uint32_t likeness_key(const Site& site, std::size_t cell) {
    const Water& water = *site.water;
    const auto steps = [&](const Field& depth_m, float steps_per_m) {
        return static_cast<std::uint32_t>(
            smaller(larger(0.0F, (depth_m[cell] - water.raise_m[cell]) * steps_per_m), 63.0F));
    };
    const std::uint32_t cover = std::min(((*site.soils)[cell].cover_cm + 9) / 10, 15);
    return cover << 12 | steps(water.second_level_m, 40) << 6 | steps(water.first_level_m, 66);
}

void sort_keys(std::span<std::uint64_t> keys);

/// Sorts by likeness within each stretch of items that have the same region and kind. Those stay together, so that
/// neighbours add to few totals.
template <class CellOf, class KindOf>
void sort_by_likeness(const Site& site, std::span<std::uint32_t> items, CellOf cell_of, KindOf kind_of) {
    constexpr std::size_t most_items = 1 << 16;  // each may be a stretch of its own
    thread_local std::vector<std::uint64_t> keys;
    while (!items.empty()) {
        keys.resize(std::min(items.size(), most_items));
        std::uint64_t stretch = 0;
        std::pair<std::size_t, std::uint32_t> last;
        for (std::size_t at = 0; at < keys.size(); ++at) {
            const std::size_t cell = cell_of(items[at]);
            const std::pair<std::size_t, std::uint32_t> kind{kind_of(items[at]), site.regions->of(cell)};
            if (std::exchange(last, kind) != kind && at > 0) ++stretch;
            keys[at] = (stretch << 16 | likeness_key(site, cell)) << 32 | items[at];
        }
        sort_keys(keys);
        std::ranges::copy(keys, items.begin());
        items = items.subspan(keys.size());
    }
}

}  // namespace peatvox
