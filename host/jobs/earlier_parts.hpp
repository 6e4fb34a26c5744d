#pragma once

#include "host/engine/outcome.hpp"

namespace peatvox {

// Parts of format version 1 kept every column peatland, and did not sum how wet fen and reedland are.

/// Whether that can make no difference to this run. If it can, the work of such a part is done again.
bool version_1_holds_for(const PreparedRun& setup);

std::string outdated_part_note(const std::string& path);

/// The same for a part of a single run, in version 1 or 2. Those also lack the peat left, and the subsidence off
/// peatland.
bool earlier_run_holds_for(const PreparedRun& setup);

/// Gives the arrays of such a part today's rows. False if they do not fit the run.
bool widen_earlier_run(Outcome& part, int version, const PreparedRun& setup, const Request& request);

}  // namespace peatvox
