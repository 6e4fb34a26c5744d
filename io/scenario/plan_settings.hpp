// What the plan is told.
#pragma once

#include "io/scenario/input.hpp"

namespace peatvox {

/// Which land the changes and measures touch, and when. The measures' amounts are forcing, so they keep the plan.
struct PlanSettings {
    PlanSettings(const Scenario& scenario);
    bool operator==(const PlanSettings&) const = default;

    struct Scope {
        Place place;
        int first_year = 0;  ///< counted from the run's start
        Placed<Names> regions;
        std::vector<Point> polygon;
        bool operator==(const Scope&) const = default;
    };
    struct Sres {
        std::string name;
        Scope scope;
        Placed<Names> large_polders;
        double meadowbird_raise_m = 0, marsh_raise_m = 0;
        bool operator==(const Sres&) const = default;
    };
    struct Change {
        Scope scope;
        Placed<Names> except_regions;
        std::optional<Names> from;
        std::optional<std::string> to;
        double share = 1, raise_m = 0;
        bool peatland_only = false;
        bool operator==(const Change&) const = default;
    };
    struct Measure {
        Scope scope;
        Names land_uses;
        bool operator==(const Measure&) const = default;
    };

    Sres sres;
    std::vector<Change> changes;
    Placed<std::vector<Measure>> measures;
    bool all_land_sinks;
};

}  // namespace peatvox
