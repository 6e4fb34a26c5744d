#include "host/ledger/water_range.hpp"

#include <algorithm>

#include "model/scalar.hpp"

namespace peatvox {
namespace {

std::vector<float> lane_of(const Rows& rows, int lane) {
    std::vector<float> values(rows.size() / block_lanes);
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = rows[row * block_lanes + lane];
    return values;
}

std::vector<float> ten_day_depths_m(const scalar::Reservoir<double>& reservoir, const DailyWeather& weather, int days,
                                    const Parameters& p) {
    constexpr int parts = 36;
    std::vector<float> means_m(parts);
    double depth_m = reservoir.depth_m;
    for (int part = 0, day = 0; part < parts; ++part) {
        const int count = (part + 1) * days / parts - day;
        for (const int end = day + count; day < end; ++day) {
            const double rest_m = is_summer(day, days) ? reservoir.summer_rest_m : reservoir.winter_rest_m;
            const double unfed =
                scalar::clamp01((depth_m - p.full_evaporation_m) / (p.no_evaporation_m - p.full_evaporation_m));
            const double deficit_m = weather.deficit_m[day] - unfed * weather.evaporation_m[day];
            depth_m =
                std::max(depth_m + reservoir.response * (rest_m - depth_m) + reservoir.gain_days * deficit_m, 0.0);
            means_m[part] += static_cast<float>(depth_m / count);
        }
    }
    return means_m;
}

std::vector<float> span_depths_m(const float* spans, float lift_m) {
    std::vector<float> depths_m;
    for (int span = 0; span < spans_per_year; ++span, spans += series::rows) {
        for (const float side : {-1.0F, 1.0F})
            depths_m.push_back(spans[series::mean_m] + side * spans[series::spread_m] - lift_m);
    }
    return depths_m;
}

}  // namespace

WaterRange coming_water_range(const Block& block, int lane, const ForcingView& forcing, int year_index) {
    const YearForcing& year = forcing.years[block.group * forcing.year_count + year_index];
    if (year.is_submerged) return {0, 0};
    const Parameters& p = forcing.parameters;
    std::vector<float> rows = lane_of(block.columns, lane);
    const std::vector<float> yearly = lane_of(block.yearly, lane);
    const scalar::ColumnLanes<double> columns{rows.data()};
    const auto moved = scalar::move_levels(columns, yearly.empty() ? nullptr : yearly.data(), year, year_index);
    if (p.mode == WaterMode::seasonal) {
        const auto water = scalar::seasonal_water(columns, moved.lift_m, moved.drop_m);
        return {static_cast<float>(water.highest_m), static_cast<float>(water.highest_m + water.swing_m)};
    }
    const std::vector<float> depths_m =
        p.mode == WaterMode::ditch
            ? ten_day_depths_m({columns, moved.lift_m, year, p}, forcing.weather[year.weather], year.days, p)
            : span_depths_m(&lane_of(block.series, lane)[year.series_year * series::values_per_year],
                            static_cast<float>(moved.lift_m));
    return {std::ranges::min(depths_m), std::ranges::max(depths_m)};
}

}  // namespace peatvox
