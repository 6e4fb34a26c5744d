#include "host/engine/rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "host/site/legends.hpp"

namespace peatvox {
namespace {

std::bitset<land_use_count> land_use_set(const std::vector<std::string>& names, const std::string& place) {
    std::bitset<land_use_count> set;
    for (const std::string& name : names) {
        for (const LandUse use : land_uses_named(name, place)) set.set(index_of(use));
    }
    return set;
}

std::vector<std::size_t> region_numbers(const Scenario& settings, const std::string& key,
                                        const std::vector<std::string>& names) {
    std::vector<std::size_t> numbers;
    for (const std::string& name : settings.texts(key))
        numbers.push_back(find_region(names, name, settings.place(key)));
    return numbers;
}

void keep_regions(Rule& rule, const std::vector<std::size_t>& listed, bool keeps_listed, std::size_t region_count) {
    if (listed.empty()) return;
    rule.in_region.resize(region_count, true);
    for (std::size_t region = 0; region < region_count; ++region) {
        if ((std::ranges::find(listed, region) != listed.end()) != keeps_listed) rule.in_region[region] = false;
    }
}

Rule placed_rule(const Scenario& entry, const std::string& prefix, int start_year,
                 const std::vector<std::string>& regions) {
    Rule rule{.place = entry.place(prefix + "first_year"), .polygon = entry.points(prefix + "polygon")};
    rule.place.erase(rule.place.rfind(": "));
    if (entry.has(prefix + "first_year"))
        rule.first_year = std::max(entry.integer(prefix + "first_year") - start_year, 0);
    keep_regions(rule, region_numbers(entry, prefix + "regions", regions), true, regions.size());
    return rule;
}

struct Parcel {
    double share;
    Track track;
    std::vector<std::size_t> rules;
};

/// The changes of one year all take their share of the land as it was before them.
void apply_changes(std::vector<Parcel>& parcels, int year, const std::vector<Rule>& rules,
                   const std::vector<std::size_t>& starting) {
    std::vector<Parcel> after;
    for (Parcel& parcel : parcels) {
        const LandUse use = parcel.track.at(year);
        double taken = 0;
        for (const std::size_t number : starting) {
            const Rule& rule = rules[number];
            if (rule.measure >= 0 || !rule.from[index_of(use)] || rule.share == 0) continue;
            taken += rule.share;
            if (taken > 1 + 1e-9)
                throw InputError(
                    fmt::format("{}: together with the changes before it, this takes {:.4g} % of the {}. Shares of one "
                                "year may not pass 100 %.",
                                rule.place, 100 * taken, land_use_names[index_of(use)]));
            Parcel& changed = after.emplace_back(parcel);
            changed.share *= rule.share;
            if (year == 0) changed.track.from_year.clear();
            if (year == 0 || rule.to != use) changed.track.from_year.emplace_back(year, rule.to);
            if (rule.raise_m != 0) changed.rules.push_back(number);
        }
        parcel.share *= 1 - taken;
        if (taken < 1 - 1e-9) after.push_back(std::move(parcel));
    }
    parcels = std::move(after);
}

template <class T>
std::uint32_t numbered(const T& item, std::map<T, std::uint32_t>& numbers, std::vector<T>& items) {
    const auto [entry, is_new] = numbers.try_emplace(item, items.size());
    if (is_new) items.push_back(item);
    return entry->second;
}

void check_history_count(std::size_t count) {
    if (count > limits::land_histories)
        throw InputError(
            fmt::format("the land-use changes and measures split the land into more than the limit of {} histories. "
                        "Use fewer, or maps.",
                        limits::land_histories));
}

}  // namespace

std::size_t find_region(const std::vector<std::string>& names, const std::string& name, const std::string& place) {
    auto found = std::ranges::find(names, name);
    if (found == names.end()) found = std::ranges::find(names, lower_case(trimmed(name)), lower_case);
    if (found == names.end())
        throw InputError(fmt::format("{}: {} is no region of this area. Did you mean {}?", place, in_quotes(name),
                                     in_quotes(nearest_name(name, names))));
    return found - names.begin();
}

std::vector<Rule> sres_rules(const SresSettings& sres, std::size_t region_count) {
    std::vector<Rule> rules;
    const auto add = [&](const std::vector<std::string>& from, LandUse to, double share, bool spares_large_polders) {
        const double raise_m = is_marsh(to)                ? sres.marsh_raise_m
                               : to == LandUse::meadowbird ? sres.meadowbird_raise_m
                                                           : 0;
        rules.push_back({.place = "land_use.sres",
                         .peatland_only = true,
                         .from = land_use_set(from, ""),
                         .to = to,
                         .share = share,
                         .raise_m = raise_m});
        if (spares_large_polders) keep_regions(rules.back(), sres.large_polders, false, region_count);
    };
    if (sres.name == "A1") add({"farmland"}, LandUse::forest_deciduous, 0.5, true);
    if (sres.name == "A2") add({"forest"}, LandUse::grassland, 1, false);
    if (sres.name == "A1" || sres.name == "A2") add({"fen", "meadowbird"}, LandUse::reedland, 0.3, false);
    if (sres.name == "B1") add({"farmland"}, LandUse::fen, 0.25, true);
    if (sres.name == "B1") add({"farmland"}, LandUse::reedland, 0.25, true);
    if (sres.name == "B2") add({"farmland"}, LandUse::meadowbird, 1, false);
    return rules;
}

std::vector<Rule> read_rules(const Scenario& scenario, const std::vector<std::string>& region_names) {
    std::vector<Rule> rules;
    Faults faults;
    faults.attempt([&] {
        rules = sres_rules(
            {scenario.text("land_use.sres"), region_numbers(scenario, "land_use.large_polders", region_names),
             scenario.number("land_use.meadowbird_raise_m"), scenario.number("land_use.marsh_raise_m")},
            region_names.size());
        for (Rule& rule : rules) {
            keep_regions(rule, region_numbers(scenario, "land_use.sres_regions", region_names), true,
                         region_names.size());
            rule.polygon = scenario.points("land_use.sres_polygon");
        }
    });
    for (const Scenario& entry : scenario.entries("land_use.changes")) {
        faults.attempt([&] {
            const std::string prefix = "land_use.changes.";
            Rule rule = placed_rule(entry, prefix, scenario.start_year(), region_names);
            if (!entry.has(prefix + "from") || !entry.has(prefix + "to"))
                throw InputError(rule.place + ": a change needs from and to. Name the land uses.");
            keep_regions(rule, region_numbers(entry, prefix + "except_regions", region_names), false,
                         region_names.size());
            rule.peatland_only = entry.flag(prefix + "peatland_only");
            rule.from = land_use_set(entry.texts(prefix + "from"), rule.place);
            rule.to = land_use_named(entry.text(prefix + "to"), rule.place);
            rule.share = entry.number(prefix + "share");
            rule.raise_m = entry.number(prefix + "raise_m");
            rules.push_back(rule);
        });
    }
    int measure = 0;
    for (const Scenario& entry : scenario.entries("measures")) {
        faults.attempt([&] {
            Rule rule = placed_rule(entry, "measures.", scenario.start_year(), region_names);
            rule.from = land_use_set(entry.texts("measures.land_uses"), rule.place);
            if (rule.from.none()) rule.from.set();
            rule.measure = measure;
            rules.push_back(rule);
        });
        ++measure;
    }
    if (rules.size() > limits::rules)
        faults.add(fmt::format("{}: with the land-use changes, more than the limit of {} rules. Use maps instead.",
                               scenario.place("measures"), limits::rules));
    faults.throw_if_any();
    return rules;
}

std::string rules_key(const Scenario& scenario) {
    std::string key = scenario.fingerprint({"land_use.", "start_year"});
    for (const Scenario& entry : scenario.entries("measures")) {
        key += "measure\n" +
               entry.fingerprint({"measures.first_year", "measures.regions", "measures.polygon", "measures.land_uses"});
    }
    return key;
}

std::vector<LandHistory> LandHistories::of(LandUse use, const std::vector<Rule>& rules, std::uint64_t applying) {
    std::map<int, std::vector<std::size_t>> starting;
    for (std::size_t number = 0; number < rules.size(); ++number) {
        if (((applying >> number) & 1U) != 0) starting[rules[number].first_year].push_back(number);
    }
    std::vector<Parcel> parcels{{1, {{{0, use}}}, {}}};
    for (const auto& [year, numbers] : starting) {
        apply_changes(parcels, year, rules, numbers);
        check_history_count(parcels.size());
        for (Parcel& parcel : parcels) {
            for (const std::size_t number : numbers) {
                if (rules[number].measure >= 0 && rules[number].from[index_of(parcel.track.at(year))])
                    parcel.rules.push_back(number);
            }
        }
    }
    std::vector<LandHistory> histories;
    for (const Parcel& parcel : parcels) {
        Variant variant{parcel.rules};
        for (const auto& [year, then] : parcel.track.from_year) {
            if (year == 0 || variant.is_water_from.rbegin()->second != is_water(then))
                variant.is_water_from[year] = is_water(then);
        }
        const bool stays_water = variant.is_water_from.size() == 1 && variant.is_water_from[0];
        histories.push_back({parcel.share, numbered(parcel.track, track_numbers_, tracks),
                             stays_water ? LandHistory::always_water : numbered(variant, variant_numbers_, variants)});
    }
    check_history_count(std::max(tracks.size(), variants.size()));
    return histories;
}

}  // namespace peatvox
