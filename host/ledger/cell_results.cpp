// Result::cell and Result::fill_maps: the ledger, cell by cell.

#include <algorithm>
#include <utility>

#include "host/ledger/result.hpp"
#include "model/scalar.hpp"

namespace peatvox {
namespace {

/// Puts the parcels of a cell through the ledger, for one map year.
class CellReader {
public:
    CellReader(const Result& result, std::size_t map_index)
        : setup_(*result.setup),
          plan_(*setup_.plan),
          soils_(*setup_.site.soils),
          cover_(*setup_.site.cover),
          zones_(plan_.zones()),
          suitability_(setup_.site.overlays->suitability.view()),
          year_(result.request.map_years[map_index]),
          kept_rows_(column::kept_row_count(setup_.parameters().extended)),
          kept_(result.outcome.kept.data() + map_index * kept_rows_ * plan_.columns.size()) {}

    [[nodiscard]] bool is_mineral(std::size_t cell) const {
        return !plan_.has_columns(cell) && !soils_[cell].is_peatland;
    }

    /// `result` must be new, or that of another mineral cell.
    void read_mineral(std::size_t cell, CellResult& result) const {
        LedgerWeights mix;
        for_each_parcel(cell, [&](double share, const LandHistory& history) {
            const LedgerWeights& weights = weights_of(history);
            mix.area += share * weights.area;
            mix.land += share * weights.land;
            mix.forest_t_c_m3 += share * weights.forest_t_c_m3;
        });
        for (const amount::Name name : surface_amounts) result.amounts[name] = 0;
        add_surface(mix, 1, given_or(setup_.site.overlays->wood_m3_ha[cell], 0), setup_.factors, result.amounts);
        describe_ground(cell, mix.land, result);
    }

    /// The parcels of each column go through the ledger together. Open water has none, and goes with the first.
    void read_organic(std::size_t cell, CellResult& result) {
        const auto values = unchanging_values(setup_.site, cell);
        PEATVOX_UNROLL
        for (int row = 0; row < unchanging::rows; ++row) drivers_.still[row] = values[row];
        // Part by part: for the whole the compiler takes a string instruction, which is slow to start.
        PEATVOX_UNROLL
        for (int name = 0; name < amount::count; name += 2)
            result.amounts[name] = result.amounts[std::min(name + 1, amount::count - 1)] = 0;
        result.sunk_m = {};
        result.lacks_measurement = values[unchanging::peat_area] > values[unchanging::measured_area];

        const std::uint32_t first = plan_.columns_in(cell).first;
        const std::uint32_t end = plan_.columns_in(cell).second;
        if (first == end) drivers_.yearly = {};
        double land = 0;
        double depth_m = 0;
        for (std::uint32_t column = first; column < std::max(end, first + 1); ++column) {
            const std::uint32_t variant = column < end ? plan_.columns[column].variant : LandHistory::always_water;
            LedgerWeights mix;
            double computed = 0;
            for_each_parcel(cell, [&](double share, const LandHistory& history) {
                const bool joins = column == end || (column == first && history.variant == LandHistory::always_water);
                computed += history.variant == variant ? share : 0;
                if (history.variant == variant || joins) mix.add(share, weights_of(history));
            });
            if (column < end) depth_m += mix.land * read_column(column, computed, result);
            land += mix.land;
            add_emissions(mix, drivers_, setup_.factors, result.amounts);
        }
        result.water_depth_m = first < end && land > 0 ? depth_m / land : NAN;
        describe_ground(cell, land, result);
    }

private:
    template <class Visit>
    [[gnu::always_inline]] void for_each_parcel(std::size_t cell, Visit visit) const {
        if (plan_.is_left_out(cell)) return;
        const std::span<const LandShare> cover = cover_[cell];
        zones_.for_each_parcel(plan_.zone_of(cell), {cover.data(), cover.size()}, visit);
    }

    [[nodiscard]] const LedgerWeights& weights_of(const LandHistory& history) const {
        return setup_.factors.weights[index_of(plan_.fates.tracks[history.track].at(year_))];
    }

    void describe_ground(std::size_t cell, double land, CellResult& result) const {
        const Factors& factors = setup_.factors;
        result.peat_m = soils_[cell].peat_m;
        result.potential_t_c = land * suitability_[cell] * factors.best_forest_t_c_m3 * factors.max_increment_m3_ha;
    }

    /// Sets the yearly drivers, adds the subsidence of this share of the cell, and returns the mean water depth.
    float read_column(std::uint32_t column, double share, CellResult& result) {
        const auto kept = [&](std::size_t row) { return kept_[row * plan_.columns.size() + column]; };
        std::array<float, 4> wetness{};
        scalar::store_wetness(kept(1), static_cast<float>(drivers_.still[unchanging::peat_area]), wetness.data(), 1,
                              setup_.parameters());
        drivers_.yearly[column::oxidation_t_ha] = kept(0);
        std::ranges::copy(wetness, &drivers_.yearly[column::flooded_share]);
        for (std::size_t row = 2; row < kept_rows_; ++row) result.sunk_m[row - 2] += share * kept(row);
        return kept(1);
    }

    const PreparedRun& setup_;
    const Plan& plan_;
    const Soils& soils_;
    const Cover& cover_;
    Zones zones_;
    PerCell<float> suitability_;
    int year_;
    std::size_t kept_rows_;
    const float* kept_;
    Drivers drivers_;
};

/// Cells that stay in the first-level cache while each map is taken from them.
class CellGroup {
public:
    CellGroup(std::span<const MapQuantity* const> maps, const MapPiece& piece) : maps_(maps), piece_(piece) {}

    CellResult& next() { return cells_[count_]; }
    /// Keeps that cell, unless it is left out and so stays without data.
    void keep(std::uint32_t place) {
        places_[count_] = place;
        count_ += cells_[count_].amounts[amount::area_ha] > 0 ? 1 : 0;
        if (count_ == size) flush();
    }

    void flush() {
        const std::size_t count = std::exchange(count_, 0);
        for (std::size_t index = 0; index < maps_.size(); ++index) {
            float* values = piece_.first + index * piece_.stride;
            if (const auto* name = std::get_if<amount::Name>(&maps_[index]->source)) {
                PEATVOX_UNROLL
                for (std::size_t at = 0; at < count; ++at)
                    values[places_[at]] = static_cast<float>(cells_[at].amounts[*name]);
            } else {
                const auto derive = std::get<1>(maps_[index]->source);
                for (std::size_t at = 0; at < count; ++at) values[places_[at]] = static_cast<float>(derive(cells_[at]));
            }
        }
    }

private:
    static constexpr std::size_t size = 32;

    std::span<const MapQuantity* const> maps_;
    const MapPiece& piece_;
    std::array<CellResult, size> cells_;
    std::array<std::uint32_t, size> places_{};
    std::size_t count_ = 0;
};

}  // namespace

CellResult Result::cell(std::size_t map_index, std::size_t cell) const {
    CellResult found;
    CellReader reader(*this, map_index);
    reader.is_mineral(cell) ? reader.read_mineral(cell, found) : reader.read_organic(cell, found);
    return found;
}

[[gnu::flatten]] void Result::fill_maps(std::size_t map_index, std::span<const MapQuantity* const> maps,
                                        const MapPiece& piece) const {
    CellReader reader(*this, map_index);
    CellGroup mineral(maps, piece);
    CellGroup organic(maps, piece);
    for (std::size_t at = 0; at < piece.cells.size(); ++at) {
        const std::uint32_t cell = piece.cells[at];
        if (map_index > 0 && setup->plan->is_steady(cell)) continue;
        if (reader.is_mineral(cell)) {
            reader.read_mineral(cell, mineral.next());
            mineral.keep(piece.places[at]);
        } else {
            reader.read_organic(cell, organic.next());
            organic.keep(piece.places[at]);
        }
    }
    mineral.flush();
    organic.flush();
}

}  // namespace peatvox
