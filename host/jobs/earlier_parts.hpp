#pragma once

#include "host/engine/outcome.hpp"

namespace peatvox {

// Parts of format version 1 kept every column peatland, and did not sum how wet fen and reedland are.

/// Whether that can make no difference to this run. If it can, the work of such a part is done again.
bool version_1_holds_for(const PreparedRun& setup);

std::string outdated_part_note(const std::string& path);

/// Gives the arrays of such a part today's rows. False if they do not fit the run.
bool widen_version_1(Outcome& part, const PreparedRun& setup, const Request& request);

}  // namespace peatvox
