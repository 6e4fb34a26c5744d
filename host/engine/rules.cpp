#include "host/engine/rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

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

void keep_regions(Rule& rule, const std::vector<std::size_t>& listed, bool keeps_listed, std::size_t region_count) {
    if (listed.empty()) return;
    rule.in_region.resize(region_count, true);
    std::vector<bool> is_listed(region_count);
    for (const std::size_t region : listed) is_listed[region] = true;
    for (std::size_t region = 0; region < region_count; ++region) {
        if (is_listed[region] != keeps_listed) rule.in_region[region] = false;
    }
}

Rule within(const PlanSettings::Scope& scope, const Names& regions, Rule rule = {}) {
    rule.place = scope.place.text;
    rule.first_year = scope.first_year;
    rule.polygon = scope.polygon;
    keep_regions(rule, region_numbers(scope.regions, regions), true, regions.size());
    return rule;
}

Rule change_rule(const PlanSettings::Change& change, const Names& regions) {
    Rule rule = within(change.scope, regions);
    if (!change.from || !change.to) throw InputError(rule.place + ": a change needs from and to. Name the land uses.");
    keep_regions(rule, region_numbers(change.except_regions, regions), false, regions.size());
    rule.peatland_only = change.peatland_only;
    rule.from = land_use_set(*change.from, rule.place);
    rule.to = land_use_named(*change.to, rule.place);
    rule.share = change.share;
    rule.raise_m = change.raise_m;
    return rule;
}

Rule measure_rule(const PlanSettings::Measure& measure, int number, const Names& regions) {
    Rule rule = within(measure.scope, regions);
    rule.from = land_use_set(measure.land_uses, rule.place);
    if (rule.from.none()) rule.from.set();
    rule.measure = number;
    return rule;
}

struct Portion {
    double share;
    Track track;
    std::vector<std::size_t> rules;
};

/// The changes of one year all take their share of the land as it was before them.
void apply_changes(std::vector<Portion>& portions, int year, const std::vector<Rule>& rules,
                   const std::vector<std::size_t>& starting) {
    std::vector<Portion> after;
    for (Portion& portion : portions) {
        const LandUse use = portion.track.at(year);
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
            Portion& changed = after.emplace_back(portion);
            changed.share *= rule.share;
            if (year == 0) changed.track.from_year.clear();
            if (year == 0 || rule.to != use) changed.track.from_year.emplace_back(year, rule.to);
            if (rule.raise_m != 0) changed.rules.push_back(number);
        }
        portion.share *= 1 - taken;
        if (taken < 1 - 1e-9) after.push_back(std::move(portion));
    }
    portions = std::move(after);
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

std::vector<std::size_t> region_numbers(const Placed<Names>& listed, const Names& regions) {
    if (listed.value.empty()) return {};
    std::unordered_multimap<std::string_view, std::size_t> by_name(regions.size());
    for (std::size_t number = 0; number < regions.size(); ++number) by_name.emplace(regions[number], number);
    std::vector<std::size_t> numbers;
    for (const std::string& name : listed.value) {
        const auto [first, end] =
            by_name.equal_range(by_name.contains(name) ? name : regions[find_region(regions, name, listed.place.text)]);
        for (auto entry = first; entry != end; ++entry) numbers.push_back(entry->second);
    }
    return numbers;
}

std::vector<Rule> sres_rules(const SresSettings& sres, std::size_t region_count) {
    std::vector<Rule> rules;
    const auto add = [&](const std::vector<std::string>& from, LandUse to, double share, bool spares_large_polders) {
        const double raise_m = is_marsh(to)                ? sres.marsh_raise_m
                               : to == LandUse::meadowbird ? sres.meadowbird_raise_m
                                                           : 0;
        rules.push_back({.place = "SRES " + sres.name,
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

std::vector<Rule> read_rules(const PlanSettings& settings, const std::vector<std::string>& region_names) {
    std::vector<Rule> rules;
    Faults faults;
    faults.attempt([&] {
        const PlanSettings::Sres& sres = settings.sres;
        rules = sres_rules(
            {sres.name, region_numbers(sres.large_polders, region_names), sres.meadowbird_raise_m, sres.marsh_raise_m},
            region_names.size());
        for (Rule& rule : rules) rule = within(sres.scope, region_names, rule);
    });
    for (const PlanSettings::Change& change : settings.changes)
        faults.attempt([&] { rules.push_back(change_rule(change, region_names)); });
    for (int number = 0; number < std::ssize(settings.measures.value); ++number)
        faults.attempt([&] { rules.push_back(measure_rule(settings.measures.value[number], number, region_names)); });
    if (rules.size() > limits::rules)
        faults.add(fmt::format("{}: with the land-use changes, more than the limit of {} rules. Use maps instead.",
                               settings.measures.place.text, limits::rules));
    faults.throw_if_any();
    return rules;
}

std::vector<LandHistory> LandHistories::of(LandUse use, const std::vector<Rule>& rules, std::uint64_t applying) {
    std::map<int, std::vector<std::size_t>> starting;
    for (std::size_t number = 0; number < rules.size(); ++number) {
        if (((applying >> number) & 1U) != 0) starting[rules[number].first_year].push_back(number);
    }
    std::vector<Portion> portions{{1, {{{0, use}}}, {}}};
    for (const auto& [year, numbers] : starting) {
        apply_changes(portions, year, rules, numbers);
        check_history_count(portions.size());
        for (Portion& portion : portions) {
            for (const std::size_t number : numbers) {
                if (rules[number].measure >= 0 && rules[number].from[index_of(portion.track.at(year))])
                    portion.rules.push_back(number);
            }
        }
    }
    std::vector<LandHistory> histories;
    for (const Portion& portion : portions) {
        Variant variant{portion.rules};
        for (const auto& [year, then] : portion.track.from_year) {
            if (year == 0 || variant.is_water_from.rbegin()->second != is_water(then))
                variant.is_water_from[year] = is_water(then);
        }
        const bool stays_water = variant.is_water_from.size() == 1 && variant.is_water_from[0];
        histories.push_back({portion.share, numbered(portion.track, track_numbers_, tracks),
                             stays_water ? LandHistory::always_water : numbered(variant, variant_numbers_, variants)});
    }
    check_history_count(std::max(tracks.size(), variants.size()));
    return histories;
}

}  // namespace peatvox
