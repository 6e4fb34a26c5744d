#include "io/maps/aligned_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace peatvox {
namespace {

std::unique_ptr<Sampler> open_one_map(const Source& source, const Grid& grid, FieldUse use) {
    auto raster = open_raster(source);
    return raster ? raster_sampler(std::move(raster)) : polygon_sampler(source, grid, use);
}

/// The sample points of one cell within its tile's.
struct CellPoints {
    std::uint32_t cell;
    std::size_t first, row_length;
    int per_side;

    template <class Visit>
    void each(Visit visit) const {
        for (int row = 0; row < per_side; ++row) {
            for (int column = 0; column < per_side; ++column) visit(first + row * row_length + column);
        }
    }
};

Grid points_of(const Grid& tile, int per_side) {
    return {tile.west_m, tile.south_m, tile.cell_m / per_side, tile.columns * per_side, tile.rows * per_side};
}

template <class Visit>
void for_each_cell(const Cells& cells, const Grid& tile, int per_side, Visit visit) {
    const std::uint32_t corner = *cells.grid().index_at(tile.centre(0));
    const auto first_column = static_cast<int>(corner % cells.grid().columns);
    const auto first_row = static_cast<int>(corner / cells.grid().columns);
    const std::size_t row_length = static_cast<std::size_t>(tile.columns) * per_side;
    for (int row = 0; row < tile.rows; ++row) {
        for (int column = 0; column < tile.columns; ++column) {
            const std::uint32_t cell = cells.at(first_column + column, first_row + row);
            if (cell == Cells::none) continue;
            const std::uint32_t end = cells.is_piece(cell) ? cells.pieces_of(cell).second : cell + 1;
            for (std::uint32_t piece = cell; piece < end; ++piece)
                visit(CellPoints{piece, (row * row_length + column) * per_side, row_length, per_side});
        }
    }
}

template <class Visit>
void for_each_tile(const Cells& cells, int per_side, Reporter& reporter, Visit visit) {
    const int side = std::max(1, 512 / per_side);
    const std::vector<Grid> tiles = tiles_of(cells.grid(), side, side);
    for (std::size_t index = 0; index < tiles.size(); ++index) {
        bool has_cells = false;
        for_each_cell(cells, tiles[index], 1, [&](const CellPoints& /*points*/) { has_cells = true; });
        if (!has_cells) continue;
        reporter.step("reading maps", static_cast<double>(index) / static_cast<double>(tiles.size()));
        visit(tiles[index]);
    }
}

/// Numbers the labels in the order in which they turn up.
class Labels {
public:
    explicit Labels(std::vector<std::string>& labels) : labels_(labels) {}

    std::uint32_t code(const std::string& label) {
        const auto [entry, is_new] = by_label_.try_emplace(label, labels_.size());
        if (is_new) labels_.push_back(label);
        return entry->second;
    }

    std::uint32_t code(const Sampler& sampler, double value, bool is_overlay = false) {
        const auto [entry, is_new] = by_value_[is_overlay ? 1 : 0].try_emplace(value);
        if (is_new) entry->second = code(is_overlay ? overlay_mark + sampler.label(value) : sampler.label(value));
        return entry->second;
    }

private:
    std::vector<std::string>& labels_;
    std::unordered_map<std::string, std::uint32_t> by_label_;
    std::array<std::unordered_map<double, std::uint32_t>, 2> by_value_;
};

class ShareCounter {
public:
    /// A piece of a cell counts the points that lie in its own polygon of `borders`.
    ShareCounter(const Cells& cells, Sampler* base, Sampler* overlay, Sampler* borders = nullptr)
        : cells_(cells), base_(base), overlay_(overlay), borders_(borders), labels_(map_.labels), runs_(cells.size()) {}

    AlignedMap count(Reporter& reporter) {
        const int base_points = base_ == nullptr ? 1 : base_->points_per_side(cells_.grid(), Sampling::shares);
        const int overlay_points = overlay_ == nullptr ? 1 : overlay_->points_per_side(cells_.grid(), Sampling::shares);
        const int border_points = borders_ == nullptr ? 1 : borders_->points_per_side(cells_.grid(), Sampling::shares);
        const int joint_points =
            (std::max(overlay_points, border_points) + base_points - 1) / base_points * base_points;
        for_each_tile(cells_, joint_points, reporter, [&](const Grid& tile) {
            const bool is_overlaid =
                overlay_ != nullptr && overlay_->sample(points_of(tile, joint_points), overlay_values_);
            if (borders_ != nullptr) borders_->sample(points_of(tile, joint_points), border_values_);
            const int per_side = is_overlaid || borders_ != nullptr ? joint_points : base_points;
            if (base_ != nullptr) base_->sample(points_of(tile, per_side), base_values_);
            for_each_cell(cells_, tile, per_side, [&](const CellPoints& points) { count_cell(points, is_overlaid); });
        });
        map_.starts.push_back(0);
        for (const auto& [first, size] : runs_) {
            map_.codes.insert(map_.codes.end(), codes_.begin() + first, codes_.begin() + first + size);
            map_.values.insert(map_.values.end(), shares_.begin() + first, shares_.begin() + first + size);
            map_.starts.push_back(map_.codes.size());
        }
        return std::move(map_);
    }

    bool has_base = false;
    bool has_overlay = false;

private:
    /// Those in the same polygon as the piece's inner point, or for a sliver the nearest to that.
    const std::vector<std::size_t>& points_in_piece(const CellPoints& points) {
        const Grid& grid = cells_.grid();
        const Point inner = cells_.centre(points.cell);
        const Point middle = grid.centre(cells_.indices()[points.cell]);
        const double own = borders_->value_at(inner);
        chosen_.clear();
        points.each([&](std::size_t point) {
            if (border_values_[point] == own || (std::isnan(own) && std::isnan(border_values_[point])))
                chosen_.push_back(point);
        });
        const auto step = [&](double off_m) {
            return static_cast<std::size_t>(
                std::clamp(points.per_side * (0.5 + off_m / grid.cell_m), 0.0, points.per_side - 1.0));
        };
        if (chosen_.empty())
            chosen_.push_back(points.first + step(inner.y_m - middle.y_m) * points.row_length +
                              step(inner.x_m - middle.x_m));
        return chosen_;
    }

    void count_cell(const CellPoints& points, bool is_overlaid) {
        tallies_.clear();
        const auto count_point = [&](std::size_t point) {
            const bool from_overlay = is_overlaid && overlay_values_[point] > 0;  // in a raster 0 is "no reserve"
            const double base_value = base_ == nullptr ? 0 : base_values_[point];
            has_base |= !std::isnan(base_value);
            const double value = from_overlay ? overlay_values_[point] : base_value;
            if (std::isnan(value)) return;
            const auto tally = std::ranges::find_if(
                tallies_, [&](const Tally& seen) { return seen.value == value && seen.from_overlay == from_overlay; });
            ++(tally == tallies_.end() ? tallies_.emplace_back(Tally{value, from_overlay, 0}) : *tally).count;
        };
        const bool is_piece = borders_ != nullptr && cells_.is_piece(points.cell);
        is_piece ? void(std::ranges::for_each(points_in_piece(points), count_point)) : points.each(count_point);
        const auto all =
            static_cast<float>(is_piece ? chosen_.size() : static_cast<std::size_t>(points.per_side) * points.per_side);
        runs_[points.cell] = {codes_.size(), tallies_.size()};
        for (const Tally& tally : tallies_) {
            const Sampler* from = tally.from_overlay ? overlay_ : base_;
            has_overlay |= tally.from_overlay;
            codes_.push_back(from == nullptr ? labels_.code("") : labels_.code(*from, tally.value, tally.from_overlay));
            shares_.push_back(static_cast<float>(tally.count) / all);
        }
    }

    struct Tally {
        double value;
        bool from_overlay;
        int count;
    };
    const Cells& cells_;
    Sampler* base_;
    Sampler* overlay_;
    Sampler* borders_;
    AlignedMap map_;
    Labels labels_;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> runs_;
    std::vector<std::uint32_t> codes_;
    std::vector<float> shares_;
    std::vector<double> base_values_, overlay_values_, border_values_;
    std::vector<std::size_t> chosen_;
    std::vector<Tally> tallies_;
};

/// Adds an area to a class of `class_extents`.
void add_extent(AlignedMap& map, std::size_t code, double area_ha, Point near) {
    if (map.table.size() <= code * extent::rows) {
        map.table.resize((code + 1) * extent::rows);
        map.table[code * extent::rows + extent::x_m] = static_cast<float>(near.x_m);
        map.table[code * extent::rows + extent::y_m] = static_cast<float>(near.y_m);
    }
    map.table[code * extent::rows + extent::area_ha] += static_cast<float>(area_ha);
}

AlignedMap raster_extents(Sampler& sampler, const Cells& cells, Reporter& reporter) {
    const AlignedMap shares = ShareCounter(cells, &sampler, nullptr).count(reporter);
    AlignedMap map;
    Labels labels(map.labels);
    std::vector<std::uint32_t> codes(shares.labels.size(), Cells::none);
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        for (std::uint32_t entry = shares.starts[cell]; entry < shares.starts[cell + 1]; ++entry) {
            std::uint32_t& code = codes[shares.codes[entry]];
            if (code == Cells::none) code = labels.code(shares.labels[shares.codes[entry]]);
            add_extent(map, code, shares.values[entry] * cells.grid().cell_ha(), cells.centre(cell));
        }
    }
    return map;
}

/// The grid's own lattice, over this box and the Netherlands at most.
Grid lattice_over(const Grid& grid, const Box& box) {
    const Box& country = around_the_country;
    const auto steps = [&](int side) {
        const double at_m = std::clamp(box[side], std::min(country[side % 2], grid.box()[side % 2]),
                                       std::max(country[side % 2 + 2], grid.box()[side % 2 + 2]));
        return std::round((at_m - grid.box()[side % 2]) / grid.cell_m);
    };
    return {grid.west_m + steps(0) * grid.cell_m, grid.south_m + steps(1) * grid.cell_m, grid.cell_m,
            static_cast<int>(steps(2) - steps(0)), static_cast<int>(steps(3) - steps(1))};
}

}  // namespace

AlignedMap AlignedMap::subset(const std::vector<std::uint32_t>& cells) const {
    AlignedMap part{.labels = labels, .table = table, .unit = unit};
    if (!starts.empty()) part.starts.push_back(0);
    for (const std::uint32_t cell : cells) {
        const std::uint32_t end = starts.empty() ? cell + 1 : starts[cell + 1];
        for (std::uint32_t index = starts.empty() ? cell : starts[cell]; index < end; ++index) {
            if (!values.empty()) part.values.push_back(values[index]);
            if (!codes.empty()) part.codes.push_back(codes[index]);
        }
        if (!starts.empty()) part.starts.push_back(part.codes.size());
    }
    return part;
}

std::unique_ptr<Sampler> open_sampler(const Source& source, const Grid& grid, FieldUse use, Reporter& reporter) {
    std::vector<std::unique_ptr<Sampler>> layers;
    for (const Source& own : use == FieldUse::numbers ? std::vector{source} : source.in_turn())
        layers.push_back(open_one_map(own, grid, use));
    auto sampler = layers.size() == 1 ? std::move(layers.front()) : layered_sampler(std::move(layers), use);
    sampler->warn(grid, reporter);
    return sampler;
}

std::string missed_area(const Source& source, const Sampler& sampler, const Cells& cells) {
    if (const std::string cause = sampler.why_blank(cells.grid()); !cause.empty())
        return fmt::format("{}: {} has no data on any cell: {}.", source.place, source.path, cause);
    return fmt::format(
        "{}: {} misses the area: it has no data on any cell of {} (RD), and covers {}. Check its extent and coordinate "
        "system.",
        source.place, source.path, box_text(cells.grid().box()), sampler.extent);
}

std::vector<float> cell_means(Sampler& sampler, const Cells& cells, Sampling sampling, Reporter& reporter) {
    const int per_side = sampler.points_per_side(cells.grid(), sampling);
    std::vector<float> means(cells.size(), NAN);
    std::vector<double> values;
    for_each_tile(cells, per_side, reporter, [&](const Grid& tile) {
        if (!sampler.sample(points_of(tile, per_side), values)) return;
        for_each_cell(cells, tile, per_side, [&](const CellPoints& points) {
            if (per_side == 1 && cells.is_piece(points.cell)) {
                means[points.cell] = static_cast<float>(sampler.value_at(cells.centre(points.cell)));
                return;
            }
            double sum = 0;
            int count = 0;
            points.each([&](std::size_t point) {
                if (std::isnan(values[point])) return;
                sum += values[point];
                ++count;
            });
            if (count > 0) means[points.cell] = static_cast<float>(sum / count);
        });
    });
    return means;
}

AlignedMap align_values(const Source& source, const Cells& cells, Reporter& reporter) {
    if (source.derive == "spacing") {
        AlignedMap map{line_spacings_m(source, cells, reporter)};
        if (std::ranges::any_of(map.values, [](float value) { return !std::isnan(value); })) return map;
        throw BlankMap(
            fmt::format("{}: no cell has lines of {} on both sides within 500 m. Check its layer and extent.",
                        source.place, source.path));
    }
    const auto sampler = open_sampler(source, cells.grid(), FieldUse::numbers, reporter);
    AlignedMap map{.values = cell_means(*sampler, cells, Sampling::mean, reporter), .unit = sampler->unit};
    if (std::ranges::all_of(map.values, [](float value) { return std::isnan(value); }))
        throw BlankMap(missed_area(source, *sampler, cells));
    return map;
}

AlignedMap align_classes(const Source& source, FieldUse use, const Cells& cells, Reporter& reporter) {
    const auto sampler = open_sampler(source, cells.grid(), use, reporter);
    AlignedMap map{.codes = std::vector(cells.size(), Cells::none)};
    Labels labels(map.labels);
    std::vector<double> values;
    for_each_tile(cells, 1, reporter, [&](const Grid& tile) {
        if (!sampler->sample(tile, values)) return;
        for_each_cell(cells, tile, 1, [&](const CellPoints& points) {
            const double value =
                cells.is_piece(points.cell) ? sampler->value_at(cells.centre(points.cell)) : values[points.first];
            if (!std::isnan(value)) map.codes[points.cell] = labels.code(*sampler, value);
        });
    });
    if (map.labels.empty()) throw BlankMap(missed_area(source, *sampler, cells));
    return map;
}

AlignedMap class_extents(const Source& source, const Cells& cells, const std::optional<Box>& box, Reporter& reporter) {
    const Grid& grid = cells.grid();
    const Grid wanted = lattice_over(grid, box.value_or(Box{-INFINITY, -INFINITY, INFINITY, INFINITY}));
    if (!source.otherwise.empty()) return {};  // the maps of a list are meant to hide each other
    const auto sampler = open_one_map(source, wanted, FieldUse::names);
    const std::vector<Sampler::Outline> outlines = sampler->outlines();
    if (outlines.empty())
        return sampler->points_per_side(grid, Sampling::mean) > 1 ? raster_extents(*sampler, cells, reporter)
                                                                  : AlignedMap{};

    AlignedMap map;
    Labels labels(map.labels);
    Box all = outlines.front().envelope;
    for (const auto& [value, area_m2, around] : outlines) {
        add_extent(map, labels.code(*sampler, value), area_m2 / 1e4,
                   {(around[0] + around[2]) / 2, (around[1] + around[3]) / 2});
        all = around_both(all, around);
    }
    std::vector<double> values;
    std::vector<std::size_t> counts(map.labels.size());
    for (const Grid& tile : box ? std::vector<Grid>() : tiles_of(lattice_over(grid, all), 512, 512)) {
        if (!sampler->sample(tile, values)) continue;
        for (std::uint32_t point = 0; point < values.size(); ++point) {
            if (!std::isnan(values[point]) && cells.at(tile.centre(point)) == Cells::none)
                ++counts[labels.code(*sampler, values[point])];
        }
    }
    for (std::size_t code = 0; code < counts.size(); ++code)
        map.table[code * extent::rows + extent::without_cells_ha] =
            static_cast<float>(static_cast<double>(counts[code]) * grid.cell_ha());
    return map;
}

AlignedMap align_shares(const Source* base, const Source* overlay, const Cells& cells, Reporter& reporter,
                        const Source* borders) {
    const auto base_sampler = base == nullptr ? nullptr : open_sampler(*base, cells.grid(), FieldUse::names, reporter);
    const auto overlay_sampler =
        overlay == nullptr ? nullptr : open_sampler(*overlay, cells.grid(), FieldUse::names, reporter);
    const auto border_sampler = borders == nullptr ? nullptr : polygon_sampler(*borders, cells.grid(), FieldUse::names);
    ShareCounter counter(cells, base_sampler.get(), overlay_sampler.get(), border_sampler.get());
    AlignedMap map = counter.count(reporter);
    if (base != nullptr && !counter.has_base) throw BlankMap(missed_area(*base, *base_sampler, cells));
    if (overlay != nullptr && !counter.has_overlay) reporter.warn(missed_area(*overlay, *overlay_sampler, cells));
    return map;
}

}  // namespace peatvox
