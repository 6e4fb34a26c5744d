#include "host/engine/plan.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/counting_sort.hpp"
#include "base/large_array.hpp"
#include "base/parallel.hpp"

namespace peatvox {
namespace {

/// Stored checkpoints and shards count in these units.
constexpr std::size_t unit_columns = 512;

/// Most land needs only its area: wood counts in forest alone, and the rest on peatland.
void add_unchanging_values(float share, const std::array<float, unchanging::rows>& values, bool has_forest,
                           Fixed* sums) {
    const auto add = [&](auto... rows) { ((sums[rows] += to_fixed(share, values[rows])), ...); };
    const Fixed area = to_fixed(share, 1);
    sums[unchanging::area] += area;
    if (has_forest) add(unchanging::wood_m3);
    if (values[unchanging::soil_map_area] > 0) sums[unchanging::soil_map_area] += area;
    if (values[unchanging::peat_area] == 0) return;
    sums[unchanging::peat_area] += area;
    if (has_forest) add(unchanging::peat_wood_m3);
    add(unchanging::thick_peat_area, unchanging::measured_area, unchanging::organic_subsidence_mm);
}

constexpr std::array skip_reasons{"have no soil layers, soil profile or ground level",
                                  "lack groundwater data or another map that their column needs",
                                  "have forest but no wood production"};

}  // namespace

/// One thread's sums, all exact.
struct Plan::Tally {
    std::vector<Fixed> unchanging, idle_land;
    std::vector<std::size_t> station_cells;
    std::vector<std::uint8_t> is_met;  ///< by history of the zones
    std::vector<std::uint32_t> uses_with_columns;
    std::array<Fixed, 3> skipped{};

    void add(const Tally& more) {
        const auto add_each = [](auto& to, const auto& from) {
            std::ranges::transform(to, from, to.begin(), std::plus<>());
        };
        add_each(unchanging, more.unchanging);
        add_each(idle_land, more.idle_land);
        add_each(station_cells, more.station_cells);
        add_each(skipped, more.skipped);
        std::ranges::transform(is_met, more.is_met, is_met.begin(), std::bit_or<>());
        std::ranges::transform(uses_with_columns, more.uses_with_columns, uses_with_columns.begin(), std::bit_or<>());
    }
};

Plan::Plan(const PlanSettings& settings, const Site& site, Reporter& reporter)
    : rules(read_rules(settings, site.regions->names())),
      station_count(std::max<std::size_t>(site.water->stations->size(), 1)),
      all_land_sinks(settings.all_land_sinks),
      zoning_(rules, site.cells(), *site.regions, *site.soils, fates) {
    has_later_changes_ =
        std::ranges::any_of(fates.tracks, [](const Track& track) { return track.from_year.size() > 1; });
    Tally total = find_columns(site);
    find_idle_rules(total);
    keep_sums(std::move(total), site, reporter);
    order_columns(site);
}

Plan::Tally Plan::find_columns(const Site& site) {
    const std::size_t cell_count = site.cells().size();
    const std::size_t track_count = fates.tracks.size();
    std::vector<std::uint8_t> has_forest;
    for (const Track& track : fates.tracks) has_forest.push_back(track.is_ever(is_forest) ? 1 : 0);
    std::vector<std::uint32_t> uses_of_track(track_count);
    for (std::size_t track = 0; track < track_count; ++track) {
        for (const auto& [year, use] : fates.tracks[track].from_year) uses_of_track[track] |= 1U << index_of(use);
    }
    std::vector tallies(omp_get_max_threads(),
                        Tally{std::vector<Fixed>(site.regions->names().size() * track_count * unchanging::rows),
                              std::vector<Fixed>(site.water->level_area_count), std::vector<std::size_t>(station_count),
                              std::vector<std::uint8_t>(zones().histories.count),
                              std::vector<std::uint32_t>(site.regions->names().size())});
    std::vector<std::vector<Column>> by_range(range_count(cell_count));
    first_column_ = large_array<std::uint32_t>(cell_count + 1);
    zone_of_cell_ = large_array<std::uint16_t>(cell_count);
    const Zones zone_table = zones();
    parallel_ranges(cell_count, [&](std::size_t begin, std::size_t end) {
        Tally& tally = tallies[omp_get_thread_num()];
        std::vector<Column>& found = by_range[begin / range_size];
        std::uint64_t last_rules = zone_table.rules_of_zone[0];
        std::uint16_t zone = 0;
        for (auto cell = static_cast<std::uint32_t>(begin); cell < end; ++cell) {
            const SoilSummary& soil = (*site.soils)[cell];
            const std::uint32_t region = site.regions->of(cell);
            const std::uint64_t applying = zone_table.rules_at(region, patch_of(cell), soil.is_peatland);
            if (std::exchange(last_rules, applying) != applying) zone = zone_table.with_rules(applying);
            zone_of_cell_[cell] = zone;
            const bool can_change = soil.can_change || all_land_sinks;
            int reason = soil.is_missing ? 0 : -1;
            const bool lacks_water =
                can_change && !(site.water->has_data(cell) && (!site.series || site.series->has_data(cell)));
            const bool lacks_wood = std::isnan(site.overlays->wood_m3_ha[cell]);
            if (lacks_water || lacks_wood) {
                for_each_portion(site, cell, [&](float /*share*/, const LandHistory& history) {
                    if (reason < 0 && lacks_water && history.variant != LandHistory::always_water) reason = 1;
                    if (reason < 0 && lacks_wood && has_forest[history.track] != 0) reason = 2;
                });
            }
            first_column_[cell] = found.size();
            if (reason >= 0) {
                for (const LandShare& land : (*site.cover)[cell]) tally.skipped[reason] += to_fixed(land.share, 1);
                zone_of_cell_[cell] = skipped;
                continue;
            }
            const auto values = unchanging_values(site, cell);
            const std::uint32_t area = site.water->level_area(cell);
            Fixed* sums = &tally.unchanging[region * track_count * unchanging::rows];
            ++tally.station_cells[site.water->station(cell)];
            std::uint32_t last_variant = LandHistory::always_water;
            const std::span<const LandShare> cover = (*site.cover)[cell];
            zone_table.for_each_portion(
                zone, {cover.data(), cover.size()}, [&](float share, const LandHistory& history) {
                    tally.is_met[&history - zone_table.histories.values] = 1;
                    Fixed* own = sums + history.track * unchanging::rows;
                    add_unchanging_values(share, values, has_forest[history.track] != 0, own);
                    if (history.variant == LandHistory::always_water) return;
                    tally.uses_with_columns[region] |= can_change ? uses_of_track[history.track] : 0;
                    if (!can_change) {
                        if (area != Cells::none) tally.idle_land[area] += to_fixed(share, 1);
                    } else if (std::exchange(last_variant, history.variant) != history.variant &&
                               std::none_of(found.begin() + first_column_[cell], found.end(),
                                            [&](const Column& column) { return column.variant == history.variant; })) {
                        found.push_back({cell, history.variant});
                    }
                });
        }
    });
    join_columns(by_range);
    for (std::size_t thread = 1; thread < tallies.size(); ++thread) tallies.front().add(tallies[thread]);
    return std::move(tallies.front());
}

void Plan::join_columns(const std::vector<std::vector<Column>>& by_range) {
    const std::size_t cell_count = zone_of_cell_.size();
    reserve_large(columns, std::transform_reduce(by_range.begin(), by_range.end(), std::size_t{0}, std::plus<>(),
                                                 [](const std::vector<Column>& found) { return found.size(); }));
    for (std::size_t range = 0; range < by_range.size(); ++range) {
        const auto offset = static_cast<std::uint32_t>(columns.size());
        for (std::size_t cell = range * range_size; cell < std::min(cell_count, (range + 1) * range_size); ++cell)
            first_column_[cell] += offset;
        columns.insert(columns.end(), by_range[range].begin(), by_range[range].end());
    }
    first_column_.back() = columns.size();
}

void Plan::find_idle_rules(const Tally& total) {
    if (rules.empty()) return;
    std::vector<std::uint8_t> has_column(fates.variants.size());
    for (const Column& column : columns) has_column[column.variant] = 1;
    std::vector<bool> acts(rules.size());
    const Zones table = zones();
    for (std::size_t place = 0; place + 1 < table.first_history.count; ++place) {
        for (std::uint32_t at = table.first_history[place]; at < table.first_history[place + 1]; ++at) {
            if (total.is_met[at] == 0) continue;
            const LandHistory& history = table.histories[at];
            if (history.variant != LandHistory::always_water && has_column[history.variant] != 0) {
                for (const std::size_t rule : fates.variants[history.variant].rules) acts[rule] = true;
            }
            for (std::size_t number = 0; number < rules.size(); ++number) {
                const Rule& rule = rules[number];
                const std::size_t before = rule.first_year == 0
                                               ? place % land_use_count
                                               : index_of(fates.tracks[history.track].at(rule.first_year - 1));
                const bool holds_here = (table.rules_of_zone[place / land_use_count] >> number & 1U) != 0;
                if (rule.measure < 0 && holds_here && rule.from[before]) acts[number] = true;
            }
        }
    }
    for (std::size_t number = 0; number < rules.size(); ++number) {
        // An SRES scenario is several rules in one place, of which one will do.
        bool is_idle = number == 0 || rules[number].place != rules[number - 1].place;
        for (std::size_t same = number; same < rules.size() && rules[same].place == rules[number].place; ++same)
            is_idle &= !acts[same];
        if (is_idle) idle_rules.push_back(number);
    }
}

bool Plan::ever_has(bool (*is_kind)(LandUse)) const {
    for (std::size_t at = 0; at * unchanging::rows < still_sums.size(); ++at) {
        if (still_sums[at * unchanging::rows + unchanging::area] > 0 &&
            fates.tracks[at % fates.tracks.size()].is_ever(is_kind))
            return true;
    }
    return false;
}

void Plan::keep_sums(Tally total, const Site& site, Reporter& reporter) {
    still_sums = std::move(total.unchanging);
    uses_with_columns = std::move(total.uses_with_columns);
    station_cells = std::move(total.station_cells);
    for (const Fixed land : total.idle_land) still_land_cells.push_back(static_cast<float>(from_fixed(land)));
    const double cell_ha = site.cells().grid().cell_ha();
    const double beyond_cells = site.landscape->bbox_cells_without_voxels();
    if (beyond_cells > 0) {
        reporter.warn(
            fmt::format("{:.6g} ha of the bbox ({:.0f} cells) have no voxels: they lie outside what the subsurface "
                        "file covers. They are left out and counted in skipped_ha.",
                        beyond_cells * cell_ha, beyond_cells));
    }
    skipped_ha = (site.cover->cells_without_data() + beyond_cells) * cell_ha;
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
