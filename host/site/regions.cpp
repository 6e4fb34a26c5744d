#include "host/site/regions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/large_array.hpp"
#include "base/limits.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"

namespace peatvox {

Regions::Regions(const RegionSettings& settings, Landscape& landscape, Reporter& reporter) {
    const Input& source = settings.map;
    if (!source.is_given) {
        names_ = {"all"};
        return;
    }
    const auto map = landscape.classes(source, FieldUse::names, reporter);
    const std::string outside = source.fill_name.empty() ? "outside" : source.fill_name;
    std::vector<std::string> labels = map->labels;
    labels.push_back(outside);
    const auto label_of = [&](std::uint32_t code) { return std::min<std::size_t>(code, labels.size() - 1); };
    std::vector<std::uint8_t> is_used(labels.size());
    for (const std::uint32_t code : map->codes) is_used[label_of(code)] = 1;

    // Numbers sort as numbers, so that region 10 follows region 9.
    std::map<std::tuple<bool, double, std::string>, std::vector<std::size_t>> sorted;
    for (std::size_t label = 0; label < labels.size(); ++label) {
        if (is_used[label] != 0)
            sorted[{labels[label] == outside, parse_number(labels[label]).value_or(INFINITY), labels[label]}].push_back(
                label);
    }
    if (sorted.size() * settings.year_count > limits::region_years) {
        throw InputError(
            fmt::format("{}: {} regions times {} years is past the limit of {}. Is this a map of regions? Merge them, "
                        "or run fewer years.",
                        source.place, sorted.size(), settings.year_count, limits::region_years));
    }
    std::vector<std::uint32_t> region_of_label(labels.size());
    for (const auto& [order, same] : sorted) {
        for (const std::size_t label : same) region_of_label[label] = names_.size();
        names_.push_back(std::get<std::string>(order));
    }
    of_cell_ = large_array<std::uint32_t>(map->codes.size());
    parallel_ranges(of_cell_.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t cell = begin; cell < end; ++cell) of_cell_[cell] = region_of_label[label_of(map->codes[cell])];
    });
}

}  // namespace peatvox
