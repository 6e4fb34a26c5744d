// Land-use changes and measures, and the histories that they give the land.
#pragma once

#include <algorithm>
#include <bitset>
#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "io/scenario/plan_settings.hpp"
#include "model/portions.hpp"

namespace peatvox {

/// A land-use change or a water measure, and where it holds.
struct Rule {
    std::string place;
    int first_year = 0;           ///< counted from the run's start
    std::vector<bool> in_region;  ///< empty: everywhere
    std::vector<Point> polygon;
    bool peatland_only = false;
    std::bitset<land_use_count> from;

    int measure = -1;  ///< its place among `[[measures]]`; -1 for a change
    LandUse to{};
    double share = 1;
    double raise_m = 0;
};

/// The place of a region among `names`, in any letter case. `place` says who asks, for the error.
std::size_t find_region(const std::vector<std::string>& names, const std::string& name, const std::string& place);

/// The same for many. A region that a drawn area splits has two places.
std::vector<std::size_t> region_numbers(const Placed<Names>& listed, const Names& regions);

struct SresSettings {
    std::string name;
    std::vector<std::size_t> large_polders;
    double meadowbird_raise_m = 0;
    double marsh_raise_m = 0;
};
std::vector<Rule> sres_rules(const SresSettings& sres, std::size_t region_count);

/// The SRES preset, the user's changes, then the measures.
std::vector<Rule> read_rules(const PlanSettings& settings, const std::vector<std::string>& region_names);

/// The land use of a portion through the years.
struct Track {
    std::vector<std::pair<int, LandUse>> from_year;  ///< ascending, from year 0
    [[nodiscard]] LandUse at(int year) const {
        const auto* entry = &from_year.back();
        while (entry->first > year) --entry;
        return entry->second;
    }
    [[nodiscard]] bool is_ever(bool (*is_kind)(LandUse)) const {
        return std::ranges::any_of(from_year, [&](const auto& entry) { return is_kind(entry.second); });
    }
    bool operator<(const Track& other) const { return from_year < other.from_year; }
};

/// All that sets the water under one portion apart from that under its neighbours in the cell.
struct Variant {
    std::vector<std::size_t> rules;  ///< in the order in which they start
    std::map<int, bool> is_water_from;
    bool operator<(const Variant& other) const {
        return std::tie(rules, is_water_from) < std::tie(other.rules, other.is_water_from);
    }
};

/// Works out what becomes of land under a set of rules, and numbers the tracks and variants that it meets.
class LandHistories {
public:
    /// `applying` has a bit for each rule that holds at the place.
    std::vector<LandHistory> of(LandUse use, const std::vector<Rule>& rules, std::uint64_t applying);

    std::vector<Track> tracks;
    std::vector<Variant> variants;

private:
    std::map<Track, std::uint32_t> track_numbers_;
    std::map<Variant, std::uint32_t> variant_numbers_;
};

}  // namespace peatvox
