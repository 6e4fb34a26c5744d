// What a map's numbers mean for a key: unit, sign and datum.
#pragma once

#include "io/scenario/keys.hpp"
#include "io/scenario/scenario.hpp"

namespace peatvox {

/// How many of `key_unit` go into one of the unit that the user gave, or else that the file declares.
double unit_factor(std::string_view key_unit, const std::string& given, const std::string& declared);

/// How a map's numbers become a key's: by what the user says of the map, and for the rest by what its file declares.
struct MapMeaning {
    MapMeaning(const Key& key, const Source& source, const std::string& declared_unit);

    double factor;          ///< negative if it counts the other way
    bool is_level = false;  ///< above NAP, where the key is a depth
};

}  // namespace peatvox
