// Finds the boxes that meet a box.
#pragma once

#include <cpl_quad_tree.h>

#include <cpl_conv.h>
#include <algorithm>
#include <memory>
#include <vector>

#include "base/grid.hpp"

namespace peatvox {

/// Finds which of many boxes meet another. Searching is safe from several threads.
class BoxIndex {
public:
    explicit BoxIndex(std::vector<Box> boxes) : boxes_(std::move(boxes)) {
        Box all = boxes_.empty() ? Box{0, 0, 1, 1} : boxes_.front();
        for (const Box& box : boxes_) all = around_both(all, box);
        const CPLRectObj bounds = rectangle(all);
        tree_.reset(CPLQuadTreeCreate(&bounds, nullptr));
        CPLQuadTreeSetMaxDepth(tree_.get(), CPLQuadTreeGetAdvisedMaxDepth(static_cast<int>(boxes_.size())));
        for (Box& box : boxes_) {
            const CPLRectObj own = rectangle(box);
            CPLQuadTreeInsertWithBounds(tree_.get(), &box, &own);
        }
    }

    /// Their numbers, ascending.
    [[nodiscard]] std::vector<std::size_t> meeting(const Box& box) const {
        const CPLRectObj wanted = rectangle(box);
        int count = 0;
        void** found = CPLQuadTreeSearch(tree_.get(), &wanted, &count);
        std::vector<std::size_t> numbers(count);
        for (int index = 0; index < count; ++index)
            numbers[index] = static_cast<const Box*>(found[index]) - boxes_.data();
        CPLFree(found);
        std::ranges::sort(numbers);
        return numbers;
    }

private:
    static CPLRectObj rectangle(const Box& box) { return {box[0], box[1], box[2], box[3]}; }

    std::vector<Box> boxes_;
    std::unique_ptr<CPLQuadTree, decltype(&CPLQuadTreeDestroy)> tree_{nullptr, CPLQuadTreeDestroy};
};

}  // namespace peatvox
