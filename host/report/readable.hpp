// Numbers and tables for the terminal.
#pragma once

#include <string>
#include <vector>

namespace peatvox {

using TextRows = std::vector<std::vector<std::string>>;

/// With groups of thousands, and fewer decimals as it grows.
std::string readable(double value);

}  // namespace peatvox
