#include "host/site/regions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/large_array.hpp"
#include "base/limits.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "io/maps/region_shapes.hpp"

namespace peatvox {

namespace {

/// Some regions, and hectares of them.
struct RegionList {
    void add(const std::string& name, double more_ha) {
        if (++count <= 3) names += (count > 1 ? ", " : "") + in_quotes(name);
        if (count == 4) names += ", ...";
        area_ha += more_ha;
    }

    std::size_t count = 0;
    double area_ha = 0;
    std::string names;
};

void warn_of_missing_land(const Input& source, const Names& regions, Landscape& landscape, Reporter& reporter) {
    const bool is_split = landscape.region_pieces() != nullptr;
    const auto extents = is_split ? landscape.region_pieces() : landscape.extents(source, reporter);
    if (!extents) return;
    const std::set<std::string> present(regions.begin(), regions.end());
    const std::optional<Box>& box = landscape.bbox();
    RegionList vanished;
    RegionList uncovered;
    for (std::size_t code = 0; code < extents->labels.size(); ++code) {
        const float* own = &extents->table[code * extent::rows];
        const bool is_asked_for = !box || (own[extent::x_m] >= (*box)[0] && own[extent::x_m] < (*box)[2] &&
                                           own[extent::y_m] >= (*box)[1] && own[extent::y_m] < (*box)[3]);
        if ((is_split || !box) && own[extent::without_cells_ha] > 0) {
            uncovered.add(extents->labels[code], own[extent::without_cells_ha]);
        } else if (!is_split && is_asked_for && !present.contains(extents->labels[code])) {
            vanished.add(extents->labels[code], own[extent::area_ha]);
        }
    }
    if (vanished.count > 0) {
        reporter.warn(fmt::format(
            "{}: {} region{} with {:.6g} ha in all ({}) hold{} the centre of no cell, and so get{} no row in the "
            "totals. "
            "That land counts for the regions around it. Give regions.shares = \"area\", or merge regions that are "
            "smaller than a cell.",
            source.place, vanished.count, vanished.count == 1 ? "" : "s", std::round(1000 * vanished.area_ha) / 1000,
            vanished.names, vanished.count == 1 ? "s" : "", vanished.count == 1 ? "s" : ""));
    }
    if (uncovered.count > 0) {
        reporter.warn(fmt::format(
            "{}: {:.6g} ha in {} region{} ({}) have no voxels{}, and are in no total. Supply a subsurface that covers "
            "them, or {} subsurface.bbox.",
            source.place, std::round(1000 * uncovered.area_ha) / 1000, uncovered.count, uncovered.count == 1 ? "" : "s",
            uncovered.names, box ? " or lie beyond the bbox" : "", box ? "widen" : "give"));
    }
}

}  // namespace

Regions::Regions(const RegionSettings& settings, Landscape& landscape, Reporter& reporter) : source_(settings.map) {
    const Input& source = settings.map;
    if (!source.is_given) {
        names_ = {"all"};
        return;
    }
    const auto map =
        landscape.region_pieces() ? landscape.region_pieces() : landscape.classes(source, FieldUse::names, reporter);
    const std::string fill_name = source.in_turn().back().fill_name;
    std::string outside = fill_name.empty() ? "outside" : fill_name;
    while (fill_name.empty() && std::ranges::count(map->labels, outside) > 0) outside += " (no region)";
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
    if (is_used.back() != 0 && fill_name.empty() && outside != "outside")
        reporter.warn(fmt::format("{} has a region named outside, so the land in no region is called {}.", source.place,
                                  in_quotes(outside)));
    warn_of_missing_land(source, names_, landscape, reporter);
    of_cell_ = large_array<std::uint32_t>(map->codes.size());
    parallel_ranges(of_cell_.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t cell = begin; cell < end; ++cell) of_cell_[cell] = region_of_label[label_of(map->codes[cell])];
    });
}

Regions::Regions(Regions whole, const std::vector<Point>& ring, const Cells& cells) : Regions(std::move(whole)) {
    const std::vector<std::uint8_t> is_within = cells_within(cells, ring);
    of_cell_.resize(cells.size());
    std::vector<std::uint32_t> parts(names_.size(), Cells::none);
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        if (is_within[cell] == 0) continue;
        std::uint32_t& part = parts[of_cell_[cell]];
        if (part == Cells::none) {
            part = names_.size();
            names_.push_back(std::string(names_[of_cell_[cell]]));
            ++within_ring_;
        }
        of_cell_[cell] = part;
    }
}

std::map<std::string, std::vector<Rings>> Regions::polygons(const Cells& cells) const {
    if (!has_map()) return {};
    return has_polygons(source_) ? polygons_by_name(source_, cells.grid())
                                 : outlines_of_cells(cells, names_, [&](std::size_t cell) { return of(cell); });
}

}  // namespace peatvox
