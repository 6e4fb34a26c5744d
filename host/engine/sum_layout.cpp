#include "host/engine/sum_layout.hpp"

#include <algorithm>

namespace peatvox {

namespace {

constexpr column::RowSet marsh_rows = column::summed<column::When::marsh>;

std::vector<column::Row> summed_rows_of(const Site& site, const Parameters& p) {
    using enum column::When;
    const PerCell<float> measured_mm = site.overlays->measured().mm;
    const bool is_measured = measured_mm.values != nullptr || !std::isnan(measured_mm.constant);
    const column::RowSet plain_rows = column::summed_yearly(p.extended, p.mode == WaterMode::ditch) |
                                      column::summed<lost_status, off_peat> |
                                      (is_measured ? column::summed<measured> : 0);
    std::vector<column::Row> rows;
    for (const column::RowSet set : {plain_rows, marsh_rows}) {
        for (const column::NamedRow& named : column::summed_rows) {
            if (column::has(set, named.row)) rows.push_back(named.row);
        }
    }
    return rows;
}

}  // namespace

SumLayout::SumLayout(const Plan& plan, const Site& site, const Parameters& parameters)
    : SumLayout(plan, summed_rows_of(site, parameters)) {}

SumLayout::SumLayout(const Plan& plan, std::vector<column::Row> rows) : rows_(std::move(rows)) {
    const auto is_plain = [](column::Row row) { return !column::has(marsh_rows, row); };
    PEATVOX_EXPECT(std::ranges::is_partitioned(rows_, is_plain));
    places_.fill(column::all_sums);
    for (std::size_t place = 0; place < rows_.size(); ++place) places_[rows_[place]] = place;
    const std::size_t plain_count = std::ranges::count_if(rows_, is_plain);
    for (const std::uint32_t uses : plan.uses_with_columns) {
        for (std::size_t use = 0; use < land_use_count; ++use)
            starts_.push_back(starts_.back() + ((uses >> use & 1U) == 0               ? 0
                                                : is_marsh(static_cast<LandUse>(use)) ? rows_.size()
                                                                                      : plain_count));
    }
}

std::vector<Fixed> SumLayout::taken_from(const SumLayout& other, const std::vector<Fixed>& sums) const {
    PEATVOX_EXPECT(std::ranges::all_of(rows_, [&](column::Row row) { return other.has(row); }));
    if (other.rows_ == rows_ || year_size() == 0) return sums;
    const auto years = static_cast<int>(sums.size() / other.year_size());
    std::vector<Fixed> own(years * year_size());
    std::array<Fixed, column::all_sums> values{};
    for (int year = 0; year < years; ++year) {
        for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
            const Total total{year, slot / land_use_count, static_cast<LandUse>(slot % land_use_count)};
            for (const column::Row row : rows_) values[row] = other.get(sums, total, row);
            add(own, total, values.data());
        }
    }
    own.push_back(sums.back());
    return own;
}

}  // namespace peatvox
