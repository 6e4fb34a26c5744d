// Views of a prepared run, from which any column can be started.
#pragma once

#include "host/engine/prepared_run.hpp"
#include "model/column_start.hpp"

namespace peatvox {

/// Views of a setup's own arrays, for a run that stops after `year_count` years.
ColumnSource column_source(const PreparedRun& setup, int year_count);

/// Floats that a column takes for Atlantis's yearly maps, and for measured water depths.
std::size_t yearly_value_count(const PreparedRun& setup);
std::size_t series_value_count(const PreparedRun& setup);

}  // namespace peatvox
