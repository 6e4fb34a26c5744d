// Serves the what-if page and its API.
#pragma once

#include <string>
#include <vector>

#include "host/model.hpp"

namespace peatvox {

struct ServeOptions {
    std::string host = "127.0.0.1";
    int port = 8642;
    std::vector<std::string> allowed_hosts;
    std::string language = "en";
    std::string tiles = "pdok";  ///< or none, or an address
};

/// Serves the what-if page and its API until the process is ended.
void serve(Model& model, const Scenario& scenario, const ServeOptions& options, Reporter& reporter);

}  // namespace peatvox
