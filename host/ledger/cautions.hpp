// Warnings that follow from a result.
#pragma once

#include <string>
#include <vector>

#include "host/ledger/result.hpp"

namespace peatvox {

struct Caution {
    enum class Kind { drained_marsh, flooded_farmland, runaway, flooded_forest } kind;
    double area_ha;
    std::string message;
};
std::vector<Caution> find_cautions(const Result& result, int first_year);

/// Warnings of land whose water does not fit its name, in the years from `first_year` on.
std::vector<std::string> cautions_of(const Result& result, int first_year = 0);

/// Of the land with columns, by the levels that the scenario gives in that year and before any subsidence.
double ditches_above_land_ha(const PreparedRun& setup, int year);
std::string ditches_above_land_warning(double area_ha);

}  // namespace peatvox
