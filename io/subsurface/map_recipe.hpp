// How a map is brought onto the cells: all that decides the result but for the files' contents.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/scenario/scenario.hpp"

namespace peatvox {

/// A recipe as a store has it.
struct StoredRecipe {
    /// From a name in `Store::maps`, of any version.
    explicit StoredRecipe(const std::string& key);

    std::string method;  ///< all but the folders
    std::vector<std::string> paths;
};

struct MapRecipe {
    /// Its name in `Store::maps`. A source's unit and fill are applied later, so they are no part of it.
    [[nodiscard]] std::string key() const;
    /// Those with a file, lists unfolded.
    [[nodiscard]] std::vector<Source> files() const;

    std::string kind;  ///< which reader, such as "values" or "shares"
    std::vector<Source> sources;
};

/// The name in `Store::maps` of the map that these files give when read as `kind`.
std::string stored_map_key(const char* kind, const std::vector<Source>& sources);

}  // namespace peatvox
