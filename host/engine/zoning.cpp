#include "host/engine/zoning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>

#include "base/limits.hpp"
#include "base/parallel.hpp"

namespace peatvox {
namespace {

std::uint64_t bit(std::size_t number) {
    return std::uint64_t{1} << number;
}

/// The different sets of rules among `count` places, ascending, so that their numbers do not depend on the threads.
template <class RulesAt>
std::vector<std::uint64_t> distinct_rules(std::size_t count, std::size_t most, RulesAt rules_at) {
    std::set<std::uint64_t> all;
    std::mutex adding;
    parallel_ranges(count, [&](std::size_t begin, std::size_t end) {
        std::set<std::uint64_t> own;
        std::uint64_t last = 0;
        for (std::size_t place = begin; place < end; ++place) {
            const std::uint64_t rules = rules_at(place);
            if (place == begin || rules != last) own.insert(rules);
            last = rules;
        }
        const std::lock_guard guard(adding);
        all.merge(own);
        if (all.size() > most)
            throw InputError(
                fmt::format("the rules' regions and polygons make more than the limit of {} zones. Use fewer, or maps.",
                            limits::land_histories));
    });
    return {all.begin(), all.end()};
}

/// Numbers each place by its set of rules, and returns those sets.
std::vector<std::uint64_t> number_places(const std::vector<std::uint64_t>& rules, std::vector<std::uint16_t>& numbers) {
    auto distinct = distinct_rules(rules.size(), UINT16_MAX, [&](std::size_t place) { return rules[place]; });
    numbers.resize(rules.size());
    parallel_ranges(rules.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t place = begin; place < end; ++place)
            numbers[place] = std::ranges::lower_bound(distinct, rules[place]) - distinct.begin();
    });
    return distinct;
}

}  // namespace

Zoning::Zoning(const std::vector<Rule>& rules, const Cells& cells, const Regions& regions, const Soils& soils,
               LandHistories& histories) {
    classify_regions(rules, regions.names().size());
    find_patches(rules, cells);
    for (std::size_t number = 0; number < rules.size(); ++number)
        rules_off_peat_ |= rules[number].peatland_only ? 0 : bit(number);
    const Zones zones = view();
    rules_of_zone_ = distinct_rules(
        rules.empty() ? 1 : cells.size(), limits::land_histories + 1,
        [&](std::size_t cell) { return zones.rules_at(regions.of(cell), patch_of(cell), soils[cell].is_peatland); });
    for (const std::uint64_t applying : rules_of_zone_) {
        for (std::size_t use = 0; use < land_use_count; ++use) {
            for (const LandHistory& history : histories.of(static_cast<LandUse>(use), rules, applying))
                histories_.push_back(history);
            first_history_.push_back(histories_.size());
        }
    }
}

void Zoning::classify_regions(const std::vector<Rule>& rules, std::size_t region_count) {
    std::vector<std::uint64_t> by_region(region_count);
    for (std::size_t number = 0; number < rules.size(); ++number) {
        for (std::size_t region = 0; region < region_count; ++region) {
            if (rules[number].in_region.empty() || rules[number].in_region[region]) by_region[region] |= bit(number);
        }
    }
    rules_of_class_ = number_places(by_region, class_of_region_);
}

void Zoning::find_patches(const std::vector<Rule>& rules, const Cells& cells) {
    rules_of_patch_ = {~std::uint64_t{0}};
    for (std::size_t number = 0; number < rules.size(); ++number) {
        if (rules[number].polygon.empty()) continue;
        // Each patch so far has a part outside this polygon and one within. They stay in the order of their rules.
        const std::vector<std::uint8_t> is_within = cells_within(cells, rules[number].polygon);
        patch_of_cell_.resize(cells.size());
        const auto part_of = [&](std::size_t cell) { return 2U * patch_of_cell_[cell] + is_within[cell]; };
        const auto rules_of = [&](std::size_t part) {
            return rules_of_patch_[part / 2] & ~(part % 2 == 0 ? bit(number) : 0);
        };
        std::vector<std::uint64_t> distinct =
            distinct_rules(cells.size(), UINT16_MAX, [&](std::size_t cell) { return rules_of(part_of(cell)); });
        std::vector<std::uint16_t> patch_of_part(2 * rules_of_patch_.size());
        for (std::size_t part = 0; part < patch_of_part.size(); ++part)
            patch_of_part[part] = std::ranges::lower_bound(distinct, rules_of(part)) - distinct.begin();
        parallel_ranges(cells.size(), [&](std::size_t begin, std::size_t end) {
            for (std::size_t cell = begin; cell < end; ++cell) patch_of_cell_[cell] = patch_of_part[part_of(cell)];
        });
        rules_of_patch_ = std::move(distinct);
    }
}

}  // namespace peatvox
