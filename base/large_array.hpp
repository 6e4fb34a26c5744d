// Vectors of millions of values, made without a page fault for each.
#pragma once

#include <cstddef>
#include <vector>

namespace peatvox {

/// A hint, for memory that is about to be filled.
void prefer_large_pages(void* memory, std::size_t bytes);

/// Has the system supply this memory now, in large pages and on all threads. Filling a national array page by page
/// takes longer than computing it.
void claim_pages(void* memory, std::size_t bytes);

template <class T>
void reserve_large(std::vector<T>& values, std::size_t count) {
    values.reserve(count);
    claim_pages(values.data(), count * sizeof(T));
}

/// Of `count` default values, or copies of `value` if it is given.
template <class T, class... Value>
std::vector<T> large_array(std::size_t count, Value... value) {
    std::vector<T> values;
    reserve_large(values, count);
    values.resize(count, value...);
    return values;
}

}  // namespace peatvox
