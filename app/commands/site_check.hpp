// What is understood of a scenario, from its inputs and its first year.
#pragma once

#include <cmath>
#include <map>

#include "host/model.hpp"

namespace peatvox {

struct SiteCheck {
    SiteCheck(Model& model, const Scenario& given, Reporter& reporter);

    struct Map {
        std::string key, path;
        double coverage_percent = 0;
        float lowest = NAN, highest = NAN;  ///< of numbers, in the key's unit
        std::string values;                 ///< in words
    };

    std::shared_ptr<const PreparedRun> setup;
    std::vector<Map> maps;
    std::map<LandUse, Amounts> by_land_use;
    Amounts total{};
    std::size_t members = 0;  ///< 0 without an ensemble
    double memory_mb = 0;
};

}  // namespace peatvox
