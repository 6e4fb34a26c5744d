#include "host/site/head_maps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "io/water/wells.hpp"

namespace peatvox {

HeadMaps::HeadMaps(const SeriesSettings& settings, Landscape& landscape, const std::vector<std::uint32_t>& used,
                   Reporter& reporter)
    : heads_(settings.heads),
      cells_(landscape.cells()),
      used_(used),
      sources_(heads_.in_turn()),
      gaps_(used.size()),
      has_head_(used.size()) {
    std::set<Day> days;
    bool has_levels = false;
    for (const Source& source : sources_) {
        const MapStack& stack = stacks_.emplace_back(source, true);
        stack.sampler(0)->warn(cells_.grid(), reporter);
        for (const auto& [day, number] : stack.days()) {
            days.insert(day);
            has_levels = has_levels || MapMeaning(*heads_.key, source, stack.unit(number)).is_level;
        }
    }
    days_.assign(days.begin(), days.end());
    if (has_levels) ground_m_ = landscape.ground_level_m(settings.surface, reporter);
}

std::shared_ptr<const std::vector<float>> HeadMaps::as_given_m(std::size_t rank) {
    return given_.get(rank, [&] {
        std::vector<float> depths_m(used_.size(), NAN);
        for (std::size_t listed = 0; listed < stacks_.size(); ++listed) {
            const MapStack& stack = stacks_[listed];
            std::vector<double> sums_m(used_.size());
            std::vector<int> counts(used_.size());
            for (auto [map, end] = stack.days().equal_range(days_[rank]); map != end; ++map) {
                const MapMeaning meaning(*heads_.key, sources_[listed], stack.unit(map->second));
                const std::vector<float> values = stack.read(map->second, cells_);
                for (std::size_t index = 0; index < used_.size(); ++index) {
                    const float value = values[used_[index]];
                    const double value_m =
                        (std::isnan(value) ? sources_[listed].fill.value_or(NAN) : value) * meaning.factor;
                    if (std::isnan(value_m)) continue;
                    sums_m[index] += meaning.is_level ? ground_m_[used_[index]] - value_m : value_m;
                    ++counts[index];
                }
            }
            for (std::size_t index = 0; index < used_.size(); ++index) {
                if (counts[index] == 0 || !std::isnan(depths_m[index])) continue;
                depths_m[index] = static_cast<float>(sums_m[index] / counts[index]);
                has_head_[index] = 1;
            }
        }
        return depths_m;
    });
}

void HeadMaps::find_ends(std::vector<std::uint32_t> open, std::size_t rank, int direction) {
    const auto end_of = [&](std::uint32_t index) -> Known& {
        return direction < 0 ? gaps_[index].before : gaps_[index].after;
    };
    for (auto at = static_cast<std::ptrdiff_t>(rank) + direction; !open.empty(); at += direction) {
        if (at < 0 || at >= std::ssize(days_)) {
            for (const std::uint32_t index : open) end_of(index) = {days_[at - direction] + direction};
            return;
        }
        if (std::abs(days_[at] - days_[rank]) > longest_well_gap_days) break;
        const auto depths_m = as_given_m(at);
        for (const std::uint32_t index : open) end_of(index) = {days_[at], (*depths_m)[index]};
        std::erase_if(open, [&](std::uint32_t index) { return !std::isnan((*depths_m)[index]); });
    }
    for (const std::uint32_t index : open) gaps_[index].is_too_long = true;
}

std::vector<float> HeadMaps::bridged_m(std::size_t rank) {
    std::vector<float> depths_m = *as_given_m(rank);
    const Day day = days_[rank];
    std::vector<std::uint32_t> open;
    for (std::uint32_t index = 0; index < used_.size(); ++index) {
        const Gap& gap = gaps_[index];
        if (std::isnan(depths_m[index]) && !gap.is_too_long && !(gap.before.day < day && day < gap.after.day))
            open.push_back(index);
    }
    find_ends(open, rank, -1);
    find_ends(open, rank, 1);
    for (const std::uint32_t index : open) {
        Gap& gap = gaps_[index];
        gap.is_too_long = gap.is_too_long || gap.after.day - gap.before.day - 1 > longest_well_gap_days ||
                          std::isnan(given_or(gap.before.depth_m, gap.after.depth_m));
        std::string& first = gap.is_too_long ? first_lost_ : first_bridged_;
        if (first.empty() && has_head_[index] != 0)
            first = fmt::format("{} at {}", date_text(day), cells_.place(used_[index]));
        bridged_ += gap.is_too_long ? 0 : 1;
    }
    for (std::size_t index = 0; index < used_.size(); ++index) {
        const auto& [before, after, is_too_long] = gaps_[index];
        if (!std::isnan(depths_m[index]) || is_too_long) continue;
        depths_m[index] = std::lerp(given_or(before.depth_m, after.depth_m), given_or(after.depth_m, before.depth_m),
                                    static_cast<float>(day - before.day) / static_cast<float>(after.day - before.day));
    }
    return depths_m;
}

std::shared_ptr<const std::vector<float>> HeadMaps::depths_m(std::size_t rank) {
    return whole_.get(rank, [&] { return bridged_m(rank); });
}

void HeadMaps::report(bool has_cells, Reporter& reporter) const {
    std::size_t lost = 0;
    for (std::size_t index = 0; index < used_.size(); ++index) lost += gaps_[index].is_too_long ? has_head_[index] : 0;
    const std::string long_gaps =
        fmt::format("{}: the head is blank for more than {} days in {} cells{}", heads_.path, longest_well_gap_days,
                    lost, first_lost_.empty() ? "" : ", as on " + first_lost_);
    if (!has_cells && lost > 0)
        throw InputError(long_gaps + ". Supply those maps, give a fill, or choose other years with groundwater.years.");
    if (!has_cells) throw BlankMap(missed_area(heads_, *stacks_.front().sampler(0), cells_));
    if (lost > 0)
        reporter.warn(
            long_gaps +
            ", which are left out. If the model fell dry there, list a deeper layer after it, or give a fill.");
    if (bridged_ > 0)
        reporter.warn(fmt::format("{}: bridged {} short gaps in single cells, the first on {}.", heads_.path, bridged_,
                                  first_bridged_));
}

}  // namespace peatvox
