#include "host/inspection.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "host/batch_builder.hpp"
#include "host/engine/cpu_backend.hpp"

namespace peatvox {
namespace {

using nlohmann::json;

const char* soil_name(const Soils& soils, const Horizon& horizon, Subsurface::Kind kind) {
    if (soils.is_peat(horizon) && horizon.share >= 0.5F) return "peat";
    if (kind == Subsurface::Kind::atlantis) return "mineral";
    const std::uint8_t code = horizon.lithoclass;
    return code == lithoclass::made_ground  ? "made ground"
           : code <= lithoclass::clay       ? "clay"
           : code == lithoclass::sandy_clay ? "sandy clay"
                                            : "sand";
}

json horizons_json(const Site& site, std::size_t cell) {
    std::vector<Horizon> horizons;
    site.soils->horizons(cell, 15, horizons);
    json list = json::array();
    float depth_m = 0;
    for (const Horizon& horizon : horizons) {
        const char* name = soil_name(*site.soils, horizon, site.landscape->subsurface().kind);
        if (list.empty() || list.back()["soil"] != name) list.push_back({{"soil", name}, {"top_m", depth_m}});
        depth_m += horizon.thickness_m;
        list.back()["bottom_m"] = depth_m;
    }
    return list;
}

/// A column after some years. It runs with its whole unit, which holds its level area.
class ColumnState {
public:
    ColumnState(const Setup& setup, std::uint32_t column, int years, int cut_for_years)
        : builder_(setup, cut_for_years), extended_(setup.parameters().extended) {
        const Plan& plan = *setup.plan;
        const auto place = static_cast<std::uint32_t>(std::ranges::find(plan.order, column) - plan.order.begin());
        const auto next_unit = std::ranges::upper_bound(plan.unit_starts, place);
        builder_.add(std::span(plan.order).subspan(next_unit[-1], *next_unit - next_unit[-1]));
        position_ = std::ranges::find(builder_.column_at, column) - builder_.column_at.begin();
        BatchResult result;
        prepare_result(builder_.batch, {years}, extended_, result);
        make_cpu_backend()->run(builder_.batch, setup.drivers.forcing, {years}, result);
    }

    float value(int row) { return builder_.batch.view().at(position_, row); }
    [[nodiscard]] float layer_value(std::ptrdiff_t index, layer::Row row) const {
        const std::ptrdiff_t rows = extended_ ? layer::extended_rows : layer::basic_rows;
        return builder_.batch.layers[builder_.batch.blocks[position_ / block_lanes].first_layer_value +
                                     (index * rows + row) * block_lanes + position_ % block_lanes];
    }

private:
    BatchBuilder builder_;
    bool extended_;
    std::size_t position_ = 0;
};

json year_json(const Setup& setup, std::uint32_t column, int year) {
    const Parameters& p = setup.parameters();
    const int cut_for_years = std::max(setup.drivers.forcing.year_count, 100);
    const ColumnState before(setup, column, year, cut_for_years);
    ColumnState after(setup, column, year + 1, cut_for_years);
    std::vector<LayerRun> runs;
    LayerCutter(setup, cut_for_years).cut(setup.plan->columns[column], runs);
    json layers = json::array();
    float depth_m = 0;
    int index = 0;
    for (const LayerRun& run : runs) {
        for (int slice = 0; slice < run.count; ++slice, ++index) {
            const float organic_kg_m2 = before.layer_value(index, layer::organic_kg_m2);
            const float thickness_m =
                before.layer_value(index, layer::thickness_m) + before.layer_value(index, layer::inert_m);
            if (thickness_m <= 0) continue;
            layers.push_back(
                {{"top_m", depth_m},
                 {"bottom_m", depth_m + thickness_m},
                 {"organic_fraction",
                  organic_kg_m2 > 0 ? organic_kg_m2 / (organic_kg_m2 + before.layer_value(index, layer::mineral_kg_m2))
                                    : 0},
                 {"oxidation_t_co2_ha",
                  (organic_kg_m2 - after.layer_value(index, layer::organic_kg_m2)) * p.t_co2_ha_per_kg_m2}});
            depth_m += thickness_m;
        }
    }
    float highest_m = INFINITY;
    float lowest_m = -INFINITY;
    for (int sample = 0; sample < p.samples; ++sample) {
        highest_m = std::min(highest_m, after.value(column::first_sample + sample) * p.aeration_length_m);
        lowest_m = std::max(lowest_m, after.value(column::first_sample + sample) * p.aeration_length_m);
    }
    return {
        {"year", setup.scenario.start_year() + year},
        {"layers", layers},
        {"water_depth_m", {{"highest", highest_m}, {"mean", after.value(column::mean_depth_m)}, {"lowest", lowest_m}}},
        {"oxidation_t_co2_ha", after.value(column::oxidation_t_ha)},
        {"oxidation_mm", after.value(column::thinning_mm)},
        {"consolidation_mm", after.value(column::consolidation_mm)},
        {"shrinkage_mm", after.value(column::shrinkage_mm)},
        {"deep_mm", after.value(column::deep_mm)},
        {"sunk_mm", 1000 * after.value(column::sunk_m)}};
}

}  // namespace

json inspect_column(const Setup& setup, std::size_t cell, const std::vector<int>& years) {
    const Site& site = setup.site;
    const Plan& plan = *setup.plan;
    json uses = json::object();
    std::map<std::uint32_t, float> column_shares;
    plan.for_each_parcel(site, cell, [&](float share, const Fate& fate) {
        const std::string name(land_use_names[index_of(plan.fates.tracks[fate.track].at(years.back()))]);
        uses[name] = uses.value(name, 0.0) + share;
        if (const std::uint32_t column = plan.column_of(cell, fate.variant); column != Cells::none)
            column_shares[column] += share;
    });
    json found{{"x", site.cells().centre(cell).x_m},
               {"y", site.cells().centre(cell).y_m},
               {"region", site.regions->names()[site.regions->of(cell)]},
               {"surface_m", site.soils->surface_m(cell)},
               {"is_peatland", (*site.soils)[cell].is_peatland},
               {"land_uses", uses},
               {"horizons", horizons_json(site, cell)},
               {"years", json::array()}};
    if (column_shares.empty()) return found;
    const std::uint32_t main =
        std::ranges::max_element(column_shares, {}, [](const auto& entry) { return entry.second; })->first;
    for (const int year : years) found["years"].push_back(year_json(setup, main, year));
    return found;
}

json inspect_section(const Result& result, Point from, Point to) {
    const Site& site = result.setup->site;
    const double length_m = std::sqrt(squared_distance_m2(from, to));
    const auto count = static_cast<int>(std::clamp(std::ceil(length_m / site.cells().grid().cell_m), 1.0, 400.0));
    json columns = json::array();
    for (int index = 0; index < count; ++index) {
        const double along = (index + 0.5) / count;
        const std::uint32_t cell =
            site.cells().at({std::lerp(from.x_m, to.x_m, along), std::lerp(from.y_m, to.y_m, along)});
        if (cell == Cells::none) continue;
        const CellResult state = result.cell(0, cell);
        columns.push_back({{"distance_m", along * length_m},
                           {"surface_m", site.soils->surface_m(cell)},
                           {"horizons", horizons_json(site, cell)},
                           {"water_depth_m", state.water_depth_m},
                           {"sunk_m", state.sunk_m[0]}});
    }
    return {{"year", result.map_calendar_years().front()},
            {"length_m", length_m},
            {"step_m", length_m / count},
            {"columns", columns}};
}

}  // namespace peatvox
