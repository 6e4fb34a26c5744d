#include "host/batch_builder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace peatvox {
namespace {

/// Lanes that have run out of layers lie at once out of the air's reach, which ends the walk down.
constexpr LayerRun bottomless{{0, 1000}, 0, 0, 0};

float* grow(Rows& rows, std::size_t count) {
    rows.resize(rows.size() + count);
    return rows.data() + rows.size() - count;
}

float* grow_zeroed(Rows& rows, std::size_t count) {
    float* added = grow(rows, count);
    std::fill_n(added, count, 0.0F);
    return added;
}

}  // namespace

BatchBuilder::BatchBuilder(const Setup& setup, int year_count)
    : setup_(setup),
      cutter_(setup, year_count),
      entry_days_(setup.scenario.single("groundwater.entry_resistance_days")),
      transmissivity_m2_day_(setup.scenario.single("groundwater.transmissivity_m2_day")),
      no_oxidation_m_(setup.scenario.single("oxidation.no_oxidation_thickness_m")),
      start_year_(setup.scenario.start_year()) {
    batch.column_rows = column::first_sample + setup.parameters().samples;
    batch.series_years = setup.site.series ? static_cast<int>(setup.site.series->year_count()) : 0;
}

void BatchBuilder::clear() {
    [](auto&... lists) { (lists.clear(), ...); }(batch.blocks, batch.layers, batch.columns, batch.yearly, batch.series,
                                                 batch.share_rows, batch.shares, batch.members, batch.area_starts,
                                                 slots, column_at, share_at, slot_numbers_);
}

std::size_t BatchBuilder::bytes(std::size_t map_years) const {
    const std::size_t floats =
        batch.layers.size() + batch.columns.size() + batch.yearly.size() + batch.series.size() +
        batch.shares.size() * 5 +  // with the terms of the reduction

        batch.positions() * (2 + map_years * column::kept_row_count(setup_.parameters().extended));
    return floats * sizeof(float) + 2 * batch.members.size() * sizeof(AreaMember) +
           slots.size() * setup_.drivers.forcing.year_count * column::all_sums * sizeof(Fixed);
}

/// A block walks down as far as its deepest water tables, so columns with similar ones go together.
void BatchBuilder::sort_by_depth(std::span<const std::uint32_t> columns) {
    const Site& site = setup_.site;
    keys_.clear();
    std::uint64_t stretch = 0;
    std::pair<std::size_t, std::uint32_t> previous;
    for (const std::uint32_t number : columns) {
        const Plan::Column& column = setup_.plan->columns[number];
        const std::pair kind{setup_.plan->group_of(site, column), site.regions->of(column.cell)};
        if (std::exchange(previous, kind) != kind) ++stretch;
        const Water& water = *site.water;
        const float depth_cm = 70 * water.second_level_m[column.cell] + 30 * water.first_level_m[column.cell] -
                               100 * water.raise_m[column.cell];
        keys_.push_back(stretch << 40 | static_cast<std::uint64_t>(std::clamp(depth_cm, 0.0F, 255.0F)) << 32 | number);
    }
    std::ranges::sort(keys_);
    sorted_.assign(keys_.begin(), keys_.end());
}

void BatchBuilder::add(std::span<const std::uint32_t> columns) {
    const Plan& plan = *setup_.plan;
    sort_by_depth(columns);
    columns = sorted_;
    const std::size_t first_position = batch.positions();
    while (!columns.empty()) {
        const std::size_t group = plan.group_of(setup_.site, plan.columns[columns.front()]);
        std::size_t count = 1;
        while (count < std::min<std::size_t>(columns.size(), block_lanes) &&
               plan.group_of(setup_.site, plan.columns[columns[count]]) == group)
            ++count;
        batch.blocks.push_back({batch.layers.size(), 0, static_cast<int>(count), static_cast<int>(group)});
        add_block(columns.first(count));
        columns = columns.subspan(count);
    }
    if (setup_.site.water->level_area_count > 0) add_level_areas(first_position);
    batch.slot_count = slots.size();
}

void BatchBuilder::add_block(std::span<const std::uint32_t> columns) {
    column_at.insert(column_at.end(), columns.begin(), columns.end());
    column_at.resize(batch.positions(), Cells::none);
    share_at.resize(batch.positions());
    float* rows = grow_zeroed(batch.columns, batch.column_rows * block_lanes);
    for (std::size_t lane = 0; lane < columns.size(); ++lane)
        set_inputs(setup_.plan->columns[columns[lane]].cell, rows + lane);
    add_layers(columns);
    add_time_series(columns);
    add_shares(columns);
}

/// Each layer starts as a copy of the one above, and only the lanes in which a new run begins are written singly.
void BatchBuilder::add_layers(std::span<const std::uint32_t> columns) {
    Block& block = batch.blocks.back();
    runs_.clear();
    run_starts_.clear();
    first_start_.clear();
    for (int lane = 0; lane < std::ssize(columns); ++lane) {
        std::size_t run = runs_.size();
        block.layer_count = std::max(block.layer_count, cutter_.cut(setup_.plan->columns[columns[lane]], runs_));
        runs_.push_back(bottomless);
        first_start_.resize(block.layer_count + 1, -1);
        for (int index = 0; run < runs_.size(); index += runs_[run++].count)
            run_starts_.push_back({lane, std::exchange(first_start_[index], static_cast<int>(run))});
    }
    const int rows = setup_.parameters().extended ? layer::extended_rows : layer::basic_rows;
    const std::ptrdiff_t stride = rows * block_lanes;
    float* current = grow(batch.layers, block.layer_count * stride);
    for (int index = 0; index < block.layer_count; ++index, current += stride) {
        if (index > 0) std::copy_n(current - stride, stride, current);
        for (int row = 0; row < rows && index == 0; ++row)
            std::fill_n(current + row * block_lanes, block_lanes, bottomless.rows[row]);
        for (int run = first_start_[index]; run >= 0; run = run_starts_[run].next) {
            for (int row = 0; row < rows; ++row)
                current[row * block_lanes + run_starts_[run].lane] = runs_[run].rows[row];
        }
    }
}

void BatchBuilder::set_inputs(std::size_t cell, float* rows) const {
    const Water& water = *setup_.site.water;
    const auto set = [&](column::Row row, float value) { rows[row * block_lanes] = value; };
    set(column::first_level_m, water.first_level_m[cell]);
    set(column::second_level_m, water.second_level_m[cell]);
    set(column::raise_m, water.raise_m[cell]);
    set(column::indexation, water.yearly.indexation.empty() ? water.indexation[cell] : 0);
    set(column::drought_drop_m, water.drought_drop_m[cell]);
    set(column::is_peatland, (*setup_.site.soils)[cell].is_peatland ? 1 : 0);
    set(column::in_level_area, water.level_area(cell) != Cells::none ? 1 : 0);
    if (water.mode == WaterMode::ditch) {
        set(column::resistance_days,
            entry_days_ + water.spacing_m[cell] * water.spacing_m[cell] / (12 * transmissivity_m2_day_));
        set(column::seepage_m_day, water.seepage_mm_day[cell] / 1000);
        set(column::infiltration, water.infiltration[cell]);
        set(column::pressure_depth_m, water.pressure_depth_m[cell]);
    }
    if (!setup_.parameters().extended) return;
    const Subsurface& subsurface = setup_.site.landscape->subsurface();
    const auto own_or = [&](const std::vector<float>& own, float usual) {
        return own.empty() || std::isnan(own[cell]) ? usual : own[cell];
    };
    set(column::fill_m, water.fill_m[cell]);
    set(column::deep_m_year, water.deep_mm[cell] / 1000);
    set(column::oxidation_depth_m, own_or(subsurface.oxidation_depth_m, setup_.parameters().max_depth_m));
    set(column::no_oxidation_m, own_or(subsurface.no_oxidation_m, no_oxidation_m_));
}

void BatchBuilder::add_time_series(std::span<const std::uint32_t> columns) {
    const auto cell_at = [&](std::size_t lane) { return setup_.plan->columns[columns[lane]].cell; };
    if (const auto& series = setup_.site.series) {
        std::vector<float> depths_m(series->year_count() * periods_per_year);
        float* rows = grow_zeroed(batch.series, depths_m.size() * block_lanes);
        for (std::size_t lane = 0; lane < columns.size(); ++lane) {
            series->depths_m(cell_at(lane), setup_.site.cells().centre(cell_at(lane)), depths_m);
            for (std::size_t row = 0; row < depths_m.size(); ++row) rows[row * block_lanes + lane] = depths_m[row];
        }
    }
    const YearlyMaps& maps = setup_.site.water->yearly;
    if (maps.empty()) return;
    for (int year = 0; year < setup_.drivers.forcing.year_count; ++year) {
        float* rows = grow_zeroed(batch.yearly, yearly::rows * block_lanes);
        if (year > 0)
            std::copy_n(rows - yearly::rows * block_lanes + yearly::stage_m * block_lanes, block_lanes,
                        rows + yearly::stage_m * block_lanes);
        for (const auto& [row, by_year] : {std::pair{yearly::stage_m, &maps.stage_change_m},
                                           {yearly::indexation, &maps.indexation},
                                           {yearly::deep_m, &maps.deep_m}}) {
            const auto map = by_year->find(start_year_ + year);
            for (std::size_t lane = 0; map != by_year->end() && lane < columns.size(); ++lane)
                rows[row * block_lanes + lane] += map->second[cell_at(lane)];
        }
    }
}

void BatchBuilder::add_shares(std::span<const std::uint32_t> columns) {
    const auto block = static_cast<std::uint32_t>(batch.blocks.size() - 1);
    const std::size_t first_row = batch.share_rows.size();
    for (std::size_t lane = 0; lane < columns.size(); ++lane) {
        const Plan::Column column = setup_.plan->columns[columns[lane]];
        const std::uint32_t region = setup_.site.regions->of(column.cell);
        setup_.plan->for_each_parcel(setup_.site, column.cell, [&](float share, const Fate& fate) {
            if (fate.variant != column.variant) return;
            std::size_t row = first_row;
            while (row < batch.share_rows.size() && (slots[batch.share_rows[row].slot].track != fate.track ||
                                                     slots[batch.share_rows[row].slot].region != region))
                ++row;
            if (row == batch.share_rows.size()) {
                const auto [entry, is_new] =
                    slot_numbers_.try_emplace(std::uint64_t{region} << 32 | fate.track, slots.size());
                if (is_new) slots.push_back({region, fate.track});
                batch.share_rows.push_back({block, entry->second});
                grow_zeroed(batch.shares, block_lanes);
            }
            batch.shares[row * block_lanes + lane] += share;
            share_at[block * block_lanes + lane] += share;
        });
    }
}

void BatchBuilder::add_level_areas(std::size_t first_position) {
    std::map<std::uint32_t, std::vector<std::uint32_t>> positions;
    for (std::size_t position = first_position; position < column_at.size(); ++position) {
        if (column_at[position] == Cells::none) continue;
        const std::uint32_t area = setup_.site.water->level_area(setup_.plan->columns[column_at[position]].cell);
        if (area != Cells::none) positions[area].push_back(position);
    }
    if (batch.area_starts.empty()) batch.area_starts.push_back(0);
    for (const auto& [area, members] : positions) {
        const auto number = static_cast<std::uint32_t>(batch.area_starts.size() - 1);
        for (const std::uint32_t position : members) batch.members.push_back({number, position, share_at[position], 0});
        batch.members.push_back({number, AreaMember::no_column, setup_.plan->still_land_cells[area], 0});
        batch.area_starts.push_back(batch.members.size());
    }
}

}  // namespace peatvox
