#include "host/plan.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/limits.hpp"
#include "io/parallel.hpp"

namespace peatvox {
namespace {

/// Small enough for a unit's layers to stay in a core's second-level cache.
constexpr std::size_t unit_columns = 512;

/// Which rules hold in a cell, as bits.
class RuleMasks {
public:
    RuleMasks(const std::vector<Rule>& rules, const Site& site)
        : rules_(rules), site_(site), by_region_(site.regions->names().size()) {
        for (std::size_t number = 0; number < rules.size(); ++number) {
            const Rule& rule = rules[number];
            for (std::size_t region = 0; region < by_region_.size(); ++region) {
                if (rule.in_region.empty() || rule.in_region[region]) by_region_[region] |= bit(number);
            }
            if (!rule.peatland_only) off_peat_ |= bit(number);
            if (rule.polygon.empty()) continue;
            const auto [west, east] = std::ranges::minmax(rule.polygon, {}, &Point::x_m);
            const auto [south, north] = std::ranges::minmax(rule.polygon, {}, &Point::y_m);
            drawn_.emplace_back(number, Box{west.x_m, south.y_m, east.x_m, north.y_m});
        }
    }

    [[nodiscard]] std::uint64_t of(std::size_t cell) const {
        std::uint64_t mask =
            by_region_[site_.regions->of(cell)] & ((*site_.soils)[cell].is_peatland ? ~std::uint64_t{0} : off_peat_);
        for (const auto& [number, box] : drawn_) {
            const Point at = site_.cells().centre(cell);
            const bool is_near = at.x_m >= box[0] && at.x_m <= box[2] && at.y_m >= box[1] && at.y_m <= box[3];
            if (!is_near || !is_inside(at, rules_[number].polygon)) mask &= ~bit(number);
        }
        return mask;
    }

private:
    static std::uint64_t bit(std::size_t number) { return std::uint64_t{1} << number; }
    const std::vector<Rule>& rules_;
    const Site& site_;
    std::vector<std::uint64_t> by_region_;
    std::uint64_t off_peat_ = 0;
    std::vector<std::pair<std::size_t, Box>> drawn_;
};

template <class KeyOf>
void stable_sort_by(std::vector<std::uint32_t>& items, std::size_t key_count, KeyOf key_of) {
    if (key_count <= 1) return;
    std::vector<std::uint32_t> starts(key_count + 1);
    for (const std::uint32_t item : items) ++starts[key_of(item) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::uint32_t> sorted(items.size());
    for (const std::uint32_t item : items) sorted[starts[key_of(item)]++] = item;
    items = std::move(sorted);
}

/// One thread's sums, all exact.
struct Tally {
    std::vector<Fixed> still, still_land;
    std::vector<std::size_t> station_cells;
    std::array<Fixed, 3> skipped{};
};

constexpr std::array skip_reasons{"have no soil layers or ground level",
                                  "lack groundwater data or another map that their column needs",
                                  "have forest but no wood production"};

}  // namespace

Plan::Plan(const Scenario& scenario, const Site& site, Reporter& reporter)
    : rules(read_rules(scenario, site.regions->names())),
      station_count(std::max<std::size_t>(site.water->stations->size(), 1)) {
    find_zones(site);
    has_later_changes_ =
        std::ranges::any_of(fates.tracks, [](const Track& track) { return track.from_year.size() > 1; });
    find_columns(scenario, site, reporter);
    order_columns(site);
}

void Plan::find_zones(const Site& site) {
    const RuleMasks masks(rules, site);
    std::map<std::uint64_t, std::uint16_t> found;
    zone_of_cell_.resize(site.cells().size());
    parallel_ranges(zone_of_cell_.size(), [&](std::size_t begin, std::size_t end) {
        std::map<std::uint64_t, std::uint16_t> known;
        auto last = known.end();
        for (std::size_t cell = begin; cell < end; ++cell) {
            const std::uint64_t mask = masks.of(cell);
            if (last == known.end() || last->first != mask) last = known.find(mask);
            if (last == known.end()) {
#pragma omp critical(peatvox_zones)
                last = known.insert(*found.try_emplace(mask, found.size()).first).first;
                if (last->second > limits::land_histories)
                    throw InputError(fmt::format(
                        "the rules' regions and polygons make more than the limit of {} zones. Use fewer, or maps.",
                        limits::land_histories));
            }
            zone_of_cell_[cell] = last->second;
        }
    });
    // In the masks' order, so that tracks and variants get the same numbers whichever thread came first.
    zones_.resize(found.size());
    for (const auto& [mask, zone] : found) {
        for (std::size_t use = 0; use < land_use_count; ++use)
            zones_[zone][use] = fates.of(static_cast<LandUse>(use), rules, mask);
    }
}

void Plan::find_columns(const Scenario& scenario, const Site& site, Reporter& reporter) {
    const std::size_t cell_count = site.cells().size();
    const bool all_land_sinks = scenario.flag("processes.deep_subsidence");
    const std::size_t track_count = fates.tracks.size();
    std::vector<bool> has_forest;
    for (const Track& track : fates.tracks)
        has_forest.push_back(
            std::ranges::any_of(track.from_year, [](const auto& entry) { return is_forest(entry.second); }));

    std::vector tallies(
        omp_get_max_threads(),
        Tally{std::vector<Fixed>(site.regions->names().size() * track_count * still::rows),
              std::vector<Fixed>(site.water->level_area_count), std::vector<std::size_t>(station_count)});
    std::vector<std::vector<Column>> by_range(range_count(cell_count));
    first_column_.resize(cell_count + 1);
    parallel_ranges(cell_count, [&](std::size_t begin, std::size_t end) {
        Tally& tally = tallies[omp_get_thread_num()];
        std::vector<Column>& found = by_range[begin / range_size];
        for (auto cell = static_cast<std::uint32_t>(begin); cell < end; ++cell) {
            const SoilSummary& soil = (*site.soils)[cell];
            const bool can_change = soil.can_change || all_land_sinks;
            int reason = soil.is_missing ? 0 : -1;
            const bool lacks_water =
                can_change && !(site.water->has_data(cell) && (!site.series || site.series->has_data(cell)));
            const bool lacks_wood = std::isnan(site.overlays->wood_m3_ha[cell]);
            if (lacks_water || lacks_wood) {
                for_each_parcel(site, cell, [&](float /*share*/, const Fate& fate) {
                    if (reason < 0 && lacks_water && fate.variant != Fate::always_water) reason = 1;
                    if (reason < 0 && lacks_wood && has_forest[fate.track]) reason = 2;
                });
            }
            first_column_[cell] = found.size();
            if (reason >= 0) {
                for (const LandShare& land : (*site.cover)[cell]) tally.skipped[reason] += to_fixed(land.share, 1);
                zone_of_cell_[cell] = skipped;
                continue;
            }
            const auto values = still_values(site, cell);
            const std::uint32_t area = site.water->level_area(cell);
            Fixed* sums = &tally.still[site.regions->of(cell) * track_count * still::rows];
            ++tally.station_cells[site.water->station(cell)];
            for_each_parcel(site, cell, [&](float share, const Fate& fate) {
                for (int row = 0; row < still::rows; ++row)
                    sums[fate.track * still::rows + row] += to_fixed(share, values[row]);
                if (fate.variant == Fate::always_water) return;
                if (!can_change) {
                    if (area != Cells::none) tally.still_land[area] += to_fixed(share, 1);
                } else if (std::none_of(found.begin() + first_column_[cell], found.end(),
                                        [&](const Column& column) { return column.variant == fate.variant; })) {
                    found.push_back({cell, fate.variant});
                }
            });
        }
    });
    for (std::size_t range = 0; range < by_range.size(); ++range) {
        const auto offset = static_cast<std::uint32_t>(columns.size());
        for (std::size_t cell = range * range_size; cell < std::min(cell_count, (range + 1) * range_size); ++cell)
            first_column_[cell] += offset;
        columns.insert(columns.end(), by_range[range].begin(), by_range[range].end());
    }
    first_column_.back() = columns.size();

    Tally& total = tallies.front();
    const auto add = [](auto& to, const auto& from) { std::ranges::transform(to, from, to.begin(), std::plus<>()); };
    for (std::size_t thread = 1; thread < tallies.size(); ++thread) {
        add(total.still, tallies[thread].still);
        add(total.still_land, tallies[thread].still_land);
        add(total.station_cells, tallies[thread].station_cells);
        add(total.skipped, tallies[thread].skipped);
    }
    still_sums = std::move(total.still);
    station_cells = std::move(total.station_cells);
    for (const Fixed land : total.still_land) still_land_cells.push_back(static_cast<float>(from_fixed(land)));
    const double cell_ha = site.cells().grid().cell_ha();
    skipped_ha = site.cover->cells_without_data() * cell_ha;
    for (std::size_t reason = 0; reason < skip_reasons.size(); ++reason) {
        const double area_ha = from_fixed(total.skipped[reason]) * cell_ha;
        skipped_ha += area_ha;
        if (area_ha > 0)
            reporter.warn(fmt::format(
                "{:.6g} ha {}. They are left out and counted in skipped_ha; give the map a fill to keep them.", area_ha,
                skip_reasons[reason]));
    }
}

void Plan::order_columns(const Site& site) {
    const auto group = [&](std::uint32_t column) { return group_of(site, columns[column]); };
    const std::size_t no_area = site.water->level_area_count;
    const auto area = [&](std::uint32_t column) {
        return std::min<std::size_t>(site.water->level_area(columns[column].cell), no_area);
    };
    order.resize(columns.size());
    std::iota(order.begin(), order.end(), 0);
    stable_sort_by(order, site.regions->names().size(),
                   [&](std::uint32_t column) { return site.regions->of(columns[column].cell); });
    stable_sort_by(order, fates.variants.size() * station_count, group);
    stable_sort_by(order, no_area + 1, area);
    unit_starts = {0};
    while (unit_starts.back() < order.size()) {
        const std::size_t begin = unit_starts.back();
        std::size_t end = std::min(begin + unit_columns, order.size());
        while (end < order.size() && area(order[end]) != no_area && area(order[end]) == area(order[end - 1])) ++end;
        if (area(order[begin]) != no_area)
            std::ranges::stable_sort(std::span(order).subspan(begin, end - begin), {}, group);
        unit_starts.push_back(end);
    }
}

}  // namespace peatvox
