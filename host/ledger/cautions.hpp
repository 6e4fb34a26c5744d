// Warnings that follow from a result.
#pragma once

#include <string>
#include <vector>

#include "host/ledger/result.hpp"

namespace peatvox {

struct Caution {
    enum class Kind { drained_marsh, flooded_farmland, runaway } kind;
    double area_ha;
    std::string message;
};
std::vector<Caution> find_cautions(const Result& result, int first_year);

/// Warnings of land whose water does not fit its name, in the years from `first_year` on.
std::vector<std::string> cautions_of(const Result& result, int first_year = 0);

}  // namespace peatvox
