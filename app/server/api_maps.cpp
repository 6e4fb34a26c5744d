// The routes that give maps, their legends and the regions' borders.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/server/api.hpp"
#include "base/parallel.hpp"
#include "host/ledger/outputs.hpp"
#include "host/report/words.hpp"

namespace peatvox {
namespace {

constexpr int most_pixels_per_side = 2048;

/// The cell under each pixel of the image that a request asks for.
class Viewport {
public:
    Viewport(const Query& query, const Cells& cells) : cells_(cells), box_(cells.grid().box()) {
        const Grid& grid = cells.grid();
        const int step = (std::max(grid.columns, grid.rows) + 999) / 1000;
        width = query.integer("width", 1, most_pixels_per_side, (grid.columns + step - 1) / step);
        height = query.integer("height", 1, most_pixels_per_side, (grid.rows + step - 1) / step);
        if (query.has("box")) {
            const std::vector<Point> corners = query.points("box", 2, 2);
            box_ = {corners[0].x_m, corners[0].y_m, corners[1].x_m, corners[1].y_m};
        }
        const Point first = grid.centre(0);
        for (int column = 0; column <= width; ++column) {
            const auto index = grid.index_at({box_[0] + (box_[2] - box_[0]) * (column + 0.5) / width, first.y_m});
            grid_columns_.push_back(index ? static_cast<int>(*index) : -1);
        }
        for (int row = 0; row <= height; ++row) {
            const auto index = grid.index_at({first.x_m, box_[3] - (box_[3] - box_[1]) * (row + 0.5) / height});
            grid_rows_.push_back(index ? static_cast<int>(*index / grid.columns) : -1);
        }
    }

    [[nodiscard]] const Box& box() const { return box_; }
    [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(width) * height; }
    [[nodiscard]] std::uint32_t cell(int column, int row) const {
        const bool is_inside = grid_columns_[column] >= 0 && grid_rows_[row] >= 0;
        return is_inside ? cells_.at(grid_columns_[column], grid_rows_[row]) : Cells::none;
    }

    int width;
    int height;

private:
    const Cells& cells_;
    Box box_;
    /// Of each column and row of pixels, and of one more, as a border looks at the next pixel. -1 outside the grid.
    std::vector<int> grid_columns_, grid_rows_;
};

nlohmann::json rings_json(const Rings& rings) {
    nlohmann::json all = nlohmann::json::array();
    for (const std::vector<Point>& ring : rings) {
        nlohmann::json& own = all.emplace_back();
        for (const Point& point : ring)
            own.push_back({std::round(10 * point.x_m) / 10, std::round(10 * point.y_m) / 10});
    }
    return all;
}

}  // namespace

std::vector<float> Api::Layer::values(std::size_t count,
                                      const std::function<std::uint32_t(std::size_t)>& cell_at) const {
    constexpr std::size_t tile_size = 2048;
    std::vector<float> own(count, NAN);
    parallel_for((count + tile_size - 1) / tile_size, [&](std::size_t tile) {
        std::vector<std::uint32_t> cells;
        std::vector<std::uint32_t> places;
        float* first = &own[tile * tile_size];
        for (std::uint32_t place = 0; place < std::min(tile_size, count - tile * tile_size); ++place) {
            const std::uint32_t cell = cell_at(tile * tile_size + place);
            if (cell == Cells::none) continue;
            if (savings) first[place] = static_cast<float>(savings->per_ha(regions->of(cell)));
            cells.push_back(cell);
            places.push_back(place);
        }
        if (savings) return;
        std::array<float, tile_size> before;
        before.fill(is_difference ? NAN : 0);
        result->fill_maps(0, {&quantity, 1}, {cells, places, first, 0});
        if (is_difference) baseline->fill_maps(0, {&quantity, 1}, {cells, places, before.data(), 0});
        for (const std::uint32_t place : places) first[place] = sign * (first[place] - before[place]);
    });
    return own;
}

Api::Layer Api::layer(const Query& query, Reporter& reporter) {
    std::vector<std::string> names;
    for (const nlohmann::json& view : info_["views"]) names.push_back(view["view"]);
    const std::string name = query.has("view") ? query.choice("view", names) : names.front();
    if (name == "ranking")
        return {.name = name, .savings = savings(query, reporter), .regions = setup_->site.regions.get()};
    const bool is_difference = query.integer("difference", 0, 1, 0) == 1;
    const WhatIf state(served_, query);
    const auto baseline = baseline_in_year(state, reporter);
    if (std::ranges::count(baseline->maps(), &map_named(name)) == 0)
        throw InputError(fmt::format("the view {} needs mode=ditch.", name));
    return {name,
            std::ranges::find_if(views(), [&](const View& view) { return view.variable == name; })->sign,
            &map_named(name),
            in_year(state, state.scenario, reporter),
            baseline,
            is_difference};
}

/// A plain map keeps the baseline's scale, so that a measure shows as a change of colour. A drought widens it.
ColourScale Api::scale_of(const Layer& layer) {
    // More uptake by forest is a saving too.
    if (layer.savings || (layer.is_difference && layer.sign < 0)) return own_scale(layer).for_savings();
    if (layer.is_difference) return own_scale(layer);
    Layer before = layer;
    before.result = layer.baseline;
    return own_scale(before).joined(own_scale(layer));
}

ColourScale Api::own_scale(const Layer& layer) {
    const auto fit = [&] {
        const std::size_t count = setup_->site.cells().size();
        const std::size_t step = count / 20000 + 1;
        return ColourScale::fitting(layer.values((count + step - 1) / step, [&](std::size_t at) { return at * step; }),
                                    layer.is_difference);
    };
    if (layer.savings) return fit();
    // Each result has a set-up of its own.
    return *scales_
                .identified({layer.name, layer.is_difference},
                            {layer.result->setup->inputs, layer.baseline->setup->inputs}, fit)
                .value;
}

Reply Api::legend(const Query& query, Reporter& reporter) {
    const Layer shown = layer(query, reporter);
    const ColourScale scale = scale_of(shown);
    const nlohmann::json& view =
        *std::ranges::find_if(info_["views"], [&](const nlohmann::json& own) { return own["view"] == shown.name; });
    return json_reply({{"label", view["label"]},
                       {"unit", view["unit"]},
                       {"lowest", scale.lowest},
                       {"highest", scale.highest},
                       {"ticks", scale.ticks()},
                       {"colours", scale.stops()},
                       {"is_example", shown.savings && shown.savings->is_example}});
}

Reply Api::map_image(const Query& query, Reporter& reporter) {
    const Viewport viewport(query, setup_->site.cells());
    const Layer shown = layer(query, reporter);
    const std::vector<float> values = shown.values(viewport.size(), [&](std::size_t place) {
        return viewport.cell(static_cast<int>(place) % viewport.width, static_cast<int>(place) / viewport.width);
    });
    return {scale_of(shown).png(viewport.width, viewport.height, values), "image/png"};
}

Reply Api::region_image(const Query& query, Reporter& /*reporter*/) {
    const Viewport viewport(query, setup_->site.cells());
    const Regions& regions = *setup_->site.regions;
    const std::size_t chosen =
        query.has("region") ? find_region(regions.names(), query.text("region"), "region") : Cells::none;
    const auto region_at = [&](int column, int row) {
        const std::uint32_t cell = viewport.cell(column, row);
        return cell == Cells::none ? cell : regions.of(cell);
    };
    std::vector<std::uint8_t> pixels(viewport.size());
    parallel_for(viewport.height, [&](std::size_t line) {
        const auto row = static_cast<int>(line);
        for (int column = 0; column < viewport.width; ++column) {
            const std::uint32_t region = region_at(column, row);
            const bool is_edge = region != region_at(column + 1, row) || region != region_at(column, row + 1);
            pixels[line * viewport.width + column] = is_edge ? 1 : query.has("region") && region != chosen ? 2 : 0;
        }
    });
    constexpr std::array<Colour, 3> clear_edge_veil{{{0, 0, 0, 0}, {40, 50, 60, 200}, {233, 237, 240, 150}}};
    return {png_bytes(viewport.width, viewport.height, std::move(pixels), clear_edge_veil), "image/png"};
}

Reply Api::borders(const Query& query, Reporter& /*reporter*/) {
    const Viewport viewport(query, setup_->site.cells());
    const Regions& regions = *setup_->site.regions;
    const Atlas& atlas = atlas_ ? *atlas_ : atlas_.emplace(regions.polygons(setup_->site.cells()));
    const double pixel_m = (viewport.box()[2] - viewport.box()[0]) / viewport.width;
    if (!(pixel_m > 0)) throw InputError("box must be west, south, east and north.");
    nlohmann::json found{{"borders", rings_json(atlas.borders(viewport.box(), pixel_m))},
                         {"names", nlohmann::json::array()}};
    const Atlas::Region* chosen =
        query.has("region") ? atlas.find(regions.names()[find_region(regions.names(), query.text("region"), "region")])
                            : nullptr;
    for (const auto& [region, at] : atlas.named(viewport.box(), pixel_m, 7, chosen))
        found["names"].push_back({{"name", region->name}, {"at", {at.x_m, at.y_m}}});
    if (chosen != nullptr)
        found["chosen"] = {{"box", chosen->box},
                           {"rings", rings_json(Atlas::outline(*chosen, viewport.box(), pixel_m))}};
    return json_reply(found);
}

Reply Api::map_file(const Query& query, Reporter& reporter) {
    const Layer shown = layer(query, reporter);
    const std::string name = fmt::format("{}{}_{}", shown.name, shown.is_difference ? "_difference" : "",
                                         served_.start_year() + WhatIf(served_, query).year);
    MapVariable variable = shown.savings
                               ? MapVariable{"", "t hectare-1 yr-1", "net CO2 equivalents saved in the region"}
                               : shown.quantity->variable;
    variable.name = name;
    variable.description = fmt::format("{}: {}", marked_title(setup_->scenario), variable.description);
    const Cells& cells = setup_->site.cells();
    const std::vector<float> values = shown.values(cells.size(), [](std::size_t cell) { return cell; });
    return {geotiff_bytes(cells.grid(), grid_rows(cells, [&](std::uint32_t cell) { return shown.sign * values[cell]; }),
                          variable),
            "image/tiff", name + ".tif"};
}

}  // namespace peatvox
