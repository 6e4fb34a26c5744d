// A stable sort by small whole numbers.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace peatvox {

/// For keys below `key_count`. Returns where the items of each key start, and where the last end.
template <class KeyOf>
std::vector<std::uint32_t> stable_sort_by(std::vector<std::uint32_t>& items, std::size_t key_count, KeyOf key_of) {
    if (key_count <= 1) return {0, static_cast<std::uint32_t>(items.size())};
    std::vector<std::uint32_t> starts(key_count + 1);
    for (const std::uint32_t item : items) ++starts[key_of(item) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::uint32_t> next = starts;
    std::vector<std::uint32_t> sorted(items.size());
    for (const std::uint32_t item : items) sorted[next[key_of(item)]++] = item;
    items = std::move(sorted);
    return starts;
}

}  // namespace peatvox
