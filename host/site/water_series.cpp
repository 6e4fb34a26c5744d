#include "host/site/water_series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/limits.hpp"
#include "base/memo.hpp"
#include "io/maps/map_stack.hpp"
#include "io/water/wells.hpp"
#include "model/forcing.hpp"

namespace peatvox {
namespace {

constexpr DailySeries::Gaps gaps{longest_well_gap_days,
                                 "Supply a record that has these days, or choose other years with groundwater.years."};
constexpr std::size_t nearest_wells = 8;

/// Turns a year of daily depths at many places into the rows of its spans. `depths_on(day)` gives one depth per place.
template <class DepthsOn>
void sample_year(int days, std::size_t places, DepthsOn depths_on, float* rows, std::size_t place_stride) {
    struct Means {
        double depth_m = 0, square_m2 = 0, trend_m_days = 0;
    };
    std::vector<Means> means;
    for (int span = 0; span < spans_per_year; ++span, rows += series::rows) {
        const int first = span_start(span, days);
        const int count = span_days(span, days);
        means.assign(places, {});
        for (int day = 0; day < count; ++day) {
            const auto depth_m_at = depths_on(first + day);
            for (std::size_t place = 0; place < places; ++place) {
                const double depth_m = depth_m_at(place);
                const double part_m = depth_m * (1.0 / count);
                means[place].depth_m += part_m;
                means[place].square_m2 += part_m * depth_m;
                means[place].trend_m_days += part_m * (day - (count - 1) / 2.0);
            }
        }
        for (std::size_t place = 0; place < places; ++place) {
            const Means& own = means[place];
            float* to = rows + place * place_stride;
            to[series::mean_m] = static_cast<float>(own.depth_m);
            to[series::spread_m] =
                static_cast<float>(std::sqrt(std::max(own.square_m2 - own.depth_m * own.depth_m, 0.0)));
            to[series::trend_m_days] = static_cast<float>(own.trend_m_days);
        }
    }
}

}  // namespace

std::vector<int> replayed_years(const Period& period, const std::vector<int>& cycle) {
    std::vector<int> years(period.year_count);
    std::iota(years.begin(), years.end(), period.start_year);
    for (std::size_t index = 0; index < years.size() && !cycle.empty(); ++index)
        years[index] = cycle[index % cycle.size()];
    return years;
}

WaterSeries::WaterSeries(const SeriesSettings& settings, Landscape& landscape, const Soils& soils, Reporter& reporter) {
    const std::vector<int> replayed = replayed_years(settings.period, settings.replayed_years);
    years_ = replayed;
    std::ranges::sort(years_);
    years_.erase(std::unique(years_.begin(), years_.end()), years_.end());
    for (const int year : replayed)
        year_indices_.push_back(static_cast<int>(std::ranges::lower_bound(years_, year) - years_.begin()));
    if (settings.heads.is_given) {
        read_heads(settings, landscape, soils, reporter);
    } else {
        read_well_files(settings, reporter);
    }
}

void WaterSeries::read_well_files(const SeriesSettings& settings, Reporter& reporter) {
    std::vector<Well> wells;
    Faults faults;
    for (const Source& source : settings.wells.value) {
        faults.attempt([&] { std::ranges::move(read_wells(source, reporter), std::back_inserter(wells)); });
    }
    if (wells.empty() && faults.empty())
        faults.add(settings.wells.place.text +
                   " or groundwater.heads is missing, and mode \"series\" needs one of them.");
    depths_m_.resize(wells.size() * years_.size() * series::values_per_year);
    for (const Well& well : wells) {
        float* first = &depths_m_[wells_.size() * years_.size() * series::values_per_year];
        wells_.push_back(well.location.value_or(Point{}));
        if (!well.location && (wells.size() > 1 || !settings.is_for_profile)) {
            faults.add(well.depth_m.subject +
                       " has no coordinates. Give them in RD as { path = \"...\", x = ..., y = ... }.");
        }
        faults.attempt([&] {
            for (const int year : years_) {
                const std::vector<double> daily_m = well.depth_m.whole_year(year, gaps, reporter);
                sample_year(
                    days_in_year(year), 1,
                    [&](int day) { return [depth_m = daily_m[day]](std::size_t /*place*/) { return depth_m; }; }, first,
                    0);
                first += series::values_per_year;
            }
        });
    }
    faults.throw_if_any();
}

void WaterSeries::read_heads(const SeriesSettings& settings, Landscape& landscape, const Soils& soils,
                             Reporter& reporter) {
    const Source& source = settings.heads;
    const MapStack stack(source);
    const Cells& cells = landscape.cells();

    // Interpolating the maps' ranks in time tells between which two each day lies.
    DailySeries ranks{.subject = source.path + ": the head"};
    std::vector<Day> days;
    for (const auto& [day, number] : stack.days()) {
        if (ranks.by_day.try_emplace(day, days.size()).second) days.push_back(day);
    }

    std::vector<std::uint32_t> used;
    for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
        if (soils[cell].can_change || settings.all_land_sinks) used.push_back(cell);
    }
    const std::size_t length = years_.size() * series::values_per_year;
    if (used.size() * length > limits::array_values)
        throw InputError(
            fmt::format("{}: {} years on {} columns is past the limit of {} values. Replay fewer with "
                        "groundwater.years, or give a bbox.",
                        source.place, years_.size(), used.size(), limits::array_values));
    depths_m_.resize(used.size() * length);
    const bool is_depth = source.reference == "surface";
    const Field ground_m = is_depth ? Field{} : landscape.ground_level_m(settings.surface, reporter);
    const double factor = unit_factor("m", source.unit, stack.unit());
    const auto read_depths_m = [&](Day day) {
        std::vector<float> depths_m(used.size());
        const auto maps_that_day = static_cast<double>(stack.days().count(day));
        for (auto [map, end] = stack.days().equal_range(day); map != end; ++map) {
            const std::vector<float> values = stack.read(map->second, cells);
            for (std::size_t index = 0; index < used.size(); ++index) {
                const double value_m =
                    (std::isnan(values[used[index]]) ? source.fill.value_or(NAN) : values[used[index]]) * factor;
                depths_m[index] +=
                    static_cast<float>((is_depth ? value_m : ground_m[used[index]] - value_m) / maps_that_day);
            }
        }
        return depths_m;
    };
    Memo<std::vector<float>, double> maps(2);
    const auto map_of = [&](double rank) {
        return maps.get(rank, [&] { return read_depths_m(days[static_cast<std::size_t>(rank)]); });
    };
    for (std::size_t year = 0; year < years_.size(); ++year) {
        reporter.step("reading heads", static_cast<double>(year) / static_cast<double>(years_.size()));
        const std::vector<double> rank_on = ranks.whole_year(years_[year], gaps, reporter);
        const auto depths_on = [&](int day) {
            const double rank = rank_on[day];
            return [before = map_of(std::floor(rank)), after = map_of(std::ceil(rank)),
                    later = rank - std::floor(rank)](std::size_t place) {
                return (*before)[place] + later * ((*after)[place] - (*before)[place]);
            };
        };
        if (!used.empty())
            sample_year(days_in_year(years_[year]), used.size(), depths_on, &depths_m_[year * series::values_per_year],
                        length);
    }
    keep_cells_with_heads(source, used, cells, soils);
}

void WaterSeries::keep_cells_with_heads(const Source& source, const std::vector<std::uint32_t>& used,
                                        const Cells& cells, const Soils& soils) {
    const std::size_t length = years_.size() * series::values_per_year;
    source_of_cell_.assign(cells.size(), Cells::none);
    std::size_t known = 0;
    std::size_t peat = 0;
    std::size_t implausible = 0;
    for (std::uint32_t index = 0; index < used.size(); ++index) {
        double mean_m = 0;
        for (std::size_t at = series::mean_m; at < length; at += series::rows)
            mean_m += depths_m_[index * length + at] * double{series::rows} / static_cast<double>(length);
        if (std::isnan(mean_m)) continue;
        source_of_cell_[used[index]] = index;
        ++known;
        peat += soils[used[index]].is_peatland ? 1 : 0;
        implausible +=
            soils[used[index]].is_peatland && (mean_m > 5 || (mean_m < -0.5 && source.reference.empty())) ? 1 : 0;
    }
    if (known == 0 && !used.empty())
        throw InputError(fmt::format(
            "{}: {} misses the area: no cell of {} has a head at every time. Check its extent and no-data value.",
            source.place, source.path, box_text(cells.grid().box())));
    if (2 * implausible > peat)
        throw InputError(
            fmt::format("{}: the heads lie far above or below most of the peat. Are these centimetres, or mixed "
                        "reference levels? Give unit and reference (\"nap\" or \"surface\").",
                        source.place));
}

void WaterSeries::depths_m(std::size_t cell, Point centre, std::span<float> depths_m) const {
    if (!source_of_cell_.empty()) {
        std::copy_n(&depths_m_[source_of_cell_[cell] * depths_m.size()], depths_m.size(), depths_m.begin());
        return;
    }
    // Depths, not heads, are interpolated: in a polder the water follows the land.
    std::vector<std::pair<double, std::size_t>> weights;
    weights.reserve(wells_.size());
    for (const Point& well : wells_)
        weights.emplace_back(1 / std::max(squared_distance_m2(well, centre), 1e-2), weights.size());
    const std::size_t count = std::min(nearest_wells, weights.size());
    std::partial_sort(weights.begin(), weights.begin() + static_cast<std::ptrdiff_t>(count), weights.end(),
                      std::greater<>());
    weights.resize(count);
    double total = 0;
    for (const auto& [weight, well] : weights) total += weight;
    std::ranges::fill(depths_m, 0.0F);
    for (const auto& [weight, well] : weights) {
        const auto share = static_cast<float>(weight / total);
        for (std::size_t at = 0; at < depths_m.size(); ++at)
            depths_m[at] += share * depths_m_[well * depths_m.size() + at];
    }
}

}  // namespace peatvox
