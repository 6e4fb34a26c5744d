// The kernels that find a run's columns on a device.
#pragma once

#include "cuda/launches.hpp"
#include "model/layer_cutter.hpp"
#include "model/soil_survey.hpp"

namespace peatvox::kernels {

template <class Visit>
PEATVOX_FUNCTION void for_each_portion(const DeviceSite& site, std::size_t cell, std::size_t zone, Visit visit) {
    const std::uint32_t first = site.first_share[cell];
    site.zones.for_each_portion(zone, {site.shares + first, site.first_share[cell + 1] - first}, visit);
}

/// Calls `visit(variant)` for each variant of the water in a cell, in the order of the host's plan.
template <class Visit>
PEATVOX_FUNCTION void for_each_variant(const DeviceSite& site, std::size_t cell, std::size_t zone, Visit visit) {
    int portion = 0;
    for_each_portion(site, cell, zone, [&](float /*share*/, const LandHistory& history) {
        bool is_new = history.variant != LandHistory::always_water;
        int earlier = 0;
        for_each_portion(site, cell, zone, [&](float /*share*/, const LandHistory& other) {
            if (earlier++ < portion && other.variant == history.variant) is_new = false;
        });
        if (is_new) visit(history.variant);
        ++portion;
    });
}

PEATVOX_FUNCTION std::size_t zone_of(const DeviceSite& site, std::size_t cell, bool is_peatland) {
    return site.zones.with_rules(site.zones.rules_at(site.region[cell], site.patch[cell], is_peatland));
}

PEATVOX_FUNCTION std::size_t group_of(const DeviceSite& site, const DeviceColumn& column) {
    return std::size_t{column.variant} * site.station_count + site.source.water.station[column.cell];
}

struct Count {
    CountColumns task;

    [[nodiscard]] std::size_t threads() const { return task.cell_count + 1; }

    template <class Warp>
    PEATVOX_KERNEL void operator()(Warp /*warp*/, std::size_t position) const {
        if (position == task.cell_count) task.counts[2 * position] = 0;
        if (position >= task.cell_count) return;
        const DeviceSite& site = task.site;
        const std::uint32_t cell = task.order[position];
        const SoilSummary soil = survey_soil(site.source.soil, site.source.ground, cell);
        std::uint32_t count = 0;
        if (site.patch[cell] != DeviceSite::left_out && (soil.can_change || site.all_land_sinks))
            for_each_variant(site, cell, zone_of(site, cell, soil.is_peatland), [&](std::uint32_t) { ++count; });
        task.counts[cell] = task.counts[task.cell_count + position] = count;
        task.peat[cell] = {soil.peat_grade(), site.measured.organic_mm(cell, soil)};
    }
};

struct List {
    ListColumns task;

    [[nodiscard]] std::size_t threads() const {
        return larger<std::size_t>(task.counted.cell_count, task.area_positions.count);
    }

    template <class Warp>
    PEATVOX_KERNEL void operator()(Warp warp, std::size_t position) const {
        const CountColumns& counted = task.counted;
        const std::uint32_t* before = counted.counts + counted.cell_count;  // each is `total` too high
        const std::uint32_t total = before[0];
        if (position == 0) task.findings->column_count = static_cast<std::int32_t>(total);
        if (position < task.area_positions.count)
            task.area_starts[position] = before[task.area_positions[position]] - total;
        if (position >= counted.cell_count || before[position] == before[position + 1] || total > task.capacity) return;

        const DeviceSite& site = counted.site;
        const std::uint32_t cell = counted.order[position];
        DeviceColumn column{cell, 0, counted.counts[cell], site.region[cell], 0, counted.peat[cell]};
        column.zone = zone_of(site, cell, column.peat.grade > 0);
        DeviceColumn* next = task.columns + (before[position] - total);
        for_each_variant(site, cell, column.zone, [&](std::uint32_t variant) {
            column.variant = variant;
            warp.raise(&task.findings->most_layers, count_layers(site.source, cell, group_of(site, column)));
            *next++ = column;
            ++column.result;
        });
    }
};

}  // namespace peatvox::kernels
