// Which columns a run has, and the site that they stand on.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "host/engine/rules.hpp"
#include "host/engine/zoning.hpp"
#include "host/site/cover.hpp"
#include "host/site/ledger_maps.hpp"
#include "host/site/regions.hpp"
#include "host/site/water.hpp"
#include "host/site/water_series.hpp"
#include "model/column_start.hpp"

namespace peatvox {

/// Everything that was read for the cells.
struct Site {
    std::shared_ptr<Landscape> landscape;
    std::shared_ptr<const Soils> soils;
    std::shared_ptr<const Regions> regions;
    std::shared_ptr<const Cover> cover;
    std::shared_ptr<const LedgerMaps> overlays;
    std::shared_ptr<const Water> water;
    std::shared_ptr<const WaterSeries> series;  ///< in series mode

    [[nodiscard]] const Cells& cells() const { return landscape->cells(); }
    [[nodiscard]] PeatAtStart peat_at_start(std::size_t cell) const {
        return {(*soils)[cell].peat_grade(), overlays->organic_subsidence_mm[cell]};
    }
};

/// What a hectare contributes to the ledger at the start. The yearly sums say what it has lost of that.
namespace unchanging {
enum Row : int {
    area,
    peat_area,
    thick_peat_area,
    wood_m3,
    measured_area,
    organic_subsidence_mm,
    soil_map_area,
    peat_wood_m3,
    rows
};
}

inline std::array<float, unchanging::rows> unchanging_values(const Site& site, std::size_t cell) {
    const SoilSummary& soil = (*site.soils)[cell];
    const float wood_m3 = site.overlays->wood_m3_ha[cell];
    const float measured_mm = site.overlays->organic_subsidence_mm[cell];
    // A cell with forest and no wood production has been left out; GreenhousePeat counts its own area.
    return {1,
            soil.is_peatland ? 1.0F : 0,
            soil.has_thick_peat ? 1.0F : 0,
            std::isnan(wood_m3) ? 0 : wood_m3,
            std::isnan(measured_mm) ? 0 : 1.0F,
            std::isnan(measured_mm) ? 0 : measured_mm,
            site.soils->is_from_soil_map(cell) ? 1.0F : 0,
            soil.is_peatland && !std::isnan(wood_m3) ? wood_m3 : 0};
}

/// Which columns to compute, in what order, and which land each of them stands for. A cell has a column for
/// each variant of its water, if its soil can change at all.
class Plan {
public:
    Plan(const PlanSettings& settings, const Site& site, Reporter& reporter);

    struct Column {
        std::uint32_t cell;
        std::uint32_t variant;
    };

    /// Calls `visit(share, history)` for each portion of a cell that is not left out.
    template <class Visit>
    void for_each_portion(const Site& site, std::size_t cell, Visit visit) const {
        if (is_left_out(cell)) return;
        const std::span<const LandShare> cover = (*site.cover)[cell];
        zones().for_each_portion(zone_of_cell_[cell], {cover.data(), cover.size()}, visit);
    }

    template <class Visit>
    void for_each_parcel(const Site& site, std::size_t cell, Visit visit) const {  // its former name
        for_each_portion(site, cell, visit);
    }
    [[nodiscard]] Zones zones() const { return zoning_.view(); }
    [[nodiscard]] std::uint16_t patch_of(std::size_t cell) const { return zoning_.patch_of(cell); }
    [[nodiscard]] std::uint16_t zone_of(std::size_t cell) const { return zone_of_cell_[cell]; }
    [[nodiscard]] bool is_left_out(std::size_t cell) const { return zone_of_cell_[cell] == skipped; }

    [[nodiscard]] std::uint32_t column_of(std::size_t cell, std::uint32_t variant) const {
        for (std::uint32_t column = first_column_[cell]; column < first_column_[cell + 1]; ++column) {
            if (columns[column].variant == variant) return column;
        }
        return Cells::none;
    }
    [[nodiscard]] std::size_t group_of(const Site& site, const Column& column) const {
        return column.variant * station_count + site.water->station(column.cell);
    }
    /// The first, and one past the last.
    [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> columns_in(std::size_t cell) const {
        return {first_column_[cell], first_column_[cell + 1]};
    }
    [[nodiscard]] bool has_columns(std::size_t cell) const { return first_column_[cell] != first_column_[cell + 1]; }
    /// Whether the cell is the same in every year.
    [[nodiscard]] bool is_steady(std::size_t cell) const { return !has_later_changes_ && !has_columns(cell); }
    /// Whether any land has such a use in any year.
    [[nodiscard]] bool ever_has(bool (*is_kind)(LandUse)) const;
    [[nodiscard]] std::size_t unit_count() const { return unit_starts.size() - 1; }
    [[nodiscard]] std::span<const std::uint32_t> columns_of(std::uint32_t unit) const {
        return std::span(order).subspan(unit_starts[unit], unit_starts[unit + 1] - unit_starts[unit]);
    }
    [[nodiscard]] bool has_level_areas(const Site& site, std::uint32_t unit) const {
        return std::ranges::any_of(
            site.water->level_area_count > 0 ? columns_of(unit) : std::span<const std::uint32_t>(),
            [&](std::uint32_t column) { return site.water->level_area(columns[column].cell) != Cells::none; });
    }

    std::vector<Rule> rules;
    std::vector<std::size_t> idle_rules;  ///< the user's changes and measures that touch nothing
    LandHistories fates;
    std::size_t station_count = 1;
    std::vector<Column> columns;  ///< in cell order
    /// The columns in the order of work, cut into units: what threads, ranks, shards and checkpoints share out.
    /// A level area always lies within one unit.
    std::vector<std::uint32_t> order, unit_starts;
    std::vector<Fixed> still_sums;                 ///< [region][track][unchanging::rows], in cells
    std::vector<float> still_land_cells;           ///< per level area: its land without a column
    std::vector<std::uint32_t> uses_with_columns;  ///< per region: a bit for each that such land has in any year
    std::vector<std::size_t> station_cells;
    double skipped_ha = 0;
    bool all_land_sinks = false;  ///< by deep subsidence, so that every cell with land has a column

private:
    static constexpr std::uint16_t skipped = 0xFFFF;
    struct Tally;
    Tally find_columns(const Site& site);
    void join_columns(const std::vector<std::vector<Column>>& by_range);
    void keep_sums(Tally total, const Site& site, Reporter& reporter);
    void find_idle_rules(const Tally& total);
    void order_columns(const Site& site);

    Zoning zoning_;
    std::vector<std::uint16_t> zone_of_cell_;
    std::vector<std::uint32_t> first_column_;
    bool has_later_changes_ = false;
};

}  // namespace peatvox
