#pragma once

#include "app/cli/commands.hpp"

namespace peatvox {

/// Serves the what-if page and its API until the process is ended.
void serve(Model& model, const Scenario& scenario, const ServeOptions& options, Reporter& reporter);

}  // namespace peatvox
