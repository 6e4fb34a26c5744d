// Which physics a stored piece of work was computed by.
#pragma once

namespace peatvox {

/// Raise it with any change that alters the results of a scenario that ran before. Checkpoints and shards of another
/// revision are then computed again, and never mixed with new work.
inline constexpr int physics_revision = 1;

}  // namespace peatvox
