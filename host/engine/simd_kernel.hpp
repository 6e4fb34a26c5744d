// The year's physics and sums on a block.
#pragma once

#include "host/engine/block.hpp"
#include "model/forcing.hpp"

/// The physics on Highway vectors of the widest kind that this processor has.
namespace peatvox::simd {

/// Takes a block through one year, and adds to the totals of its share rows.
void advance(Block& block, const ForcingView& forcing, int year);
/// Adds `sign` times the oxidisable mass that the layers hold now to what they have lost, for the carbon balance.
void add_stock(Block& block, bool extended, double sign);
void measure_peat(Block& block, const Parameters& p, bool is_start);
const char* instruction_set();

}  // namespace peatvox::simd
