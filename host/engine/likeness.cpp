#include "host/engine/likeness.hpp"

#include <hwy/contrib/sort/vqsort.h>

namespace peatvox {

void sort_keys(std::span<std::uint64_t> keys) {
    thread_local const hwy::Sorter sorter;
    sorter(keys.data(), keys.size(), hwy::SortAscending());
}

}  // namespace peatvox
