#include "host/site/atlantis_forcing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/files/units.hpp"
#include "io/maps/map_stack.hpp"

namespace peatvox {
namespace {

/// The maps of each year, added up or averaged. As in Atlantis, a blank cell means no change.
std::map<int, std::vector<float>> by_year(const std::string& path, const char* variable, bool averages, double largest,
                                          const Cells& cells, Reporter& reporter) {
    const MapStack stack({.path = path, .variable = variable});
    std::map<int, std::vector<float>> years;
    std::map<int, float> counts;
    std::size_t blank = 0;
    const auto factor =
        static_cast<float>(factor_to(averages ? "1" : "m", stack.unit(), fmt::format("{}: {}", path, variable)));
    for (const auto& [day, number] : stack.days()) {
        std::vector<float> values = stack.read(number, cells);
        for (float& value : values) value *= factor;
        std::vector<float>& sums = years.try_emplace(year_of(day), cells.size()).first->second;
        const float count = ++counts[year_of(day)];
        for (std::size_t cell = 0; cell < cells.size(); ++cell) {
            if (std::abs(values[cell]) > largest)
                throw InputError(fmt::format("{}: {} is {} at {} on {}, past {}. Give metres and shares.", path,
                                             variable, values[cell], cells.place(cell), date_text(day), largest));
            const float value = std::isnan(values[cell]) ? 0 : values[cell];
            blank += std::isnan(values[cell]) ? 1 : 0;
            sums[cell] += averages ? (value - sums[cell]) / count : value;
        }
    }
    if (blank == stack.days().size() * cells.size())
        throw InputError(fmt::format(
            "{}: {} has no data on any cell: it lies elsewhere, or is blank. Check its grid and its no-data value.",
            path, variable));
    if (blank > 0)
        reporter.warn(fmt::format("{}: {} values of {} are blank; as in Atlantis, nothing changes there.", path, blank,
                                  variable));
    return years;
}

/// Area -1 follows each cell's own subsidence; a cell without an area is not indexed.
void read_weir_areas(const std::string& path, const Cells& cells, Water& water) {
    const MapStack stack({.path = path, .variable = "weir_area"});
    const std::vector<float> areas = stack.read(stack.days().begin()->second, cells, Sampling::centre);
    for (const auto& [day, number] : stack.days()) {
        if (!std::ranges::equal(areas, stack.read(number, cells, Sampling::centre),
                                [](float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); })) {
            throw InputError(fmt::format(
                "{}: weir_area changes on {}, but level areas are fixed for a run. Save the file with one map of them.",
                path, date_text(day)));
        }
    }
    std::map<float, std::uint32_t> numbers;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const bool is_alone = std::isnan(areas[cell]) || areas[cell] == -1;
        water.level_areas.push_back(is_alone ? Cells::none
                                             : numbers.try_emplace(areas[cell], numbers.size()).first->second);
        if (!std::isnan(areas[cell])) continue;
        for (auto& [year, factors] : water.yearly.indexation) factors[cell] = 0;
    }
    water.level_area_count = numbers.size();
}

}  // namespace

void read_atlantis_forcing(const WaterSettings& settings, const Cells& cells, Water& water, Reporter& reporter) {
    if (settings.atlantis_stage_change.is_given)
        water.yearly.stage_change_m =
            by_year(settings.atlantis_stage_change.path, "stage_change", false, 5, cells, reporter);
    if (settings.atlantis_deep_subsidence.is_given && settings.sinks_deep.value) {
        water.yearly.deep_m = by_year(settings.atlantis_deep_subsidence.path, "subsidence", false, 5, cells, reporter);
    }
    if (settings.atlantis_stage_indexation.is_given) {
        water.yearly.indexation = by_year(settings.atlantis_stage_indexation.path, "factor", true, 2, cells, reporter);
        read_weir_areas(settings.atlantis_stage_indexation.path, cells, water);
    }
}

}  // namespace peatvox
