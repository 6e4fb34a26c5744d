#include "base/large_array.hpp"

#include <sys/mman.h>

#include <memory>

#include "base/parallel.hpp"

namespace peatvox {

namespace {

constexpr std::size_t page_bytes = 2 << 20;

}  // namespace

void prefer_large_pages(void* memory, std::size_t bytes) {
    if (std::align(page_bytes, page_bytes, memory, bytes) != nullptr)
        madvise(memory, bytes / page_bytes * page_bytes, MADV_HUGEPAGE);
}

void claim_pages(void* memory, std::size_t bytes) {
    if (std::align(page_bytes, page_bytes, memory, bytes) == nullptr) return;
    // Both are hints: where the system refuses them, the pages come when they are first written.
    prefer_large_pages(memory, bytes);
#ifdef MADV_POPULATE_WRITE
    parallel_for(bytes / page_bytes, [&](std::size_t page) {
        madvise(static_cast<char*>(memory) + page * page_bytes, page_bytes, MADV_POPULATE_WRITE);
    });
#endif
}

}  // namespace peatvox
