#include "app/server/api.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "host/ledger/cautions.hpp"
#include "host/ledger/inspection.hpp"
#include "host/ledger/outputs.hpp"
#include "host/ledger/result_tables.hpp"
#include "host/studies/solver.hpp"

namespace peatvox {
namespace {

using nlohmann::json;
constexpr int most_pixels_per_side = 2048;

Reply json_reply(const json& value) {
    return {value.dump(-1, ' ', false, json::error_handler_t::replace)};
}

json amounts_json(const Result& result, const Amounts& amounts) {
    json values;
    for (const Quantity* column : result.table_columns()) values[std::string(column->name)] = column->value(amounts);
    return values;
}

json totals_json(const Result& result) {
    const int year = result.request.year_count - 1;
    std::map<LandUse, Amounts> by_use;
    for (const TotalsRow& row : result.rows(year)) add_to(by_use[row.use], row.amounts);
    const Amounts total = result.total(year);
    json found{{"total", amounts_json(result, total)},
               {"skipped_ha", result.setup->plan->skipped_ha},
               {"land_uses", json::array()}};
    for (const auto& [use, amounts] : by_use) {
        found["land_uses"].push_back(amounts_json(result, amounts));
        found["land_uses"].back()["land_use"] = land_use_names[index_of(use)];
    }
    for (const Method* method : result.table_methods()) {
        found["methods"].push_back({{"method", method->name},
                                    {"label", method->description},
                                    {"t_co2", total[method->t_co2]},
                                    {"t_ch4", method->t_ch4(total)},
                                    {"area_ha", total[method->area_ha]}});
    }
    return found;
}

/// The cell under each pixel of the image that a request asks for.
class Viewport {
public:
    Viewport(const Query& query, const Cells& cells) : cells_(cells), box_(cells.grid().box()) {
        const Grid& grid = cells.grid();
        const int step = (std::max(grid.columns, grid.rows) + 999) / 1000;
        width = query.integer("width", 1, most_pixels_per_side, (grid.columns + step - 1) / step);
        height = query.integer("height", 1, most_pixels_per_side, (grid.rows + step - 1) / step);
        if (!query.has("box")) return;
        const std::vector<Point> corners = query.points("box", 2, 2);
        box_ = {corners[0].x_m, corners[0].y_m, corners[1].x_m, corners[1].y_m};
    }

    [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(width) * height; }
    [[nodiscard]] std::uint32_t cell(int column, int row) const {
        return cells_.at({box_[0] + (box_[2] - box_[0]) * (column + 0.5) / width,
                          box_[3] - (box_[3] - box_[1]) * (row + 0.5) / height});
    }

    int width;
    int height;

private:
    const Cells& cells_;
    Box box_;
};

std::vector<std::string> modes_of(const Scenario& scenario) {
    const auto has = [&](const char* key) { return scenario.has(key); };
    const std::string own = scenario.text("groundwater.mode");
    std::vector modes{own};
    if (own != "seasonal" && has("groundwater.ghg") && has("groundwater.glg")) modes.emplace_back("seasonal");
    if (own != "ditch" && has("groundwater.summer_depth_m") && has("groundwater.winter_depth_m") &&
        has("groundwater.ditch_spacing_m") && (has("weather.knmi") || has("weather.csv")))
        modes.emplace_back("ditch");
    return modes;
}

std::string cache_key(const Scenario& scenario, int year_count) {
    return fmt::format("{} {}", year_count, scenario.fingerprint({""}));
}

Result run_to_year(Model& model, const Scenario& scenario, int year, Reporter& reporter) {
    return model.run(model.set_up(scenario, reporter), {year + 1, {year}}, reporter);
}

}  // namespace

const std::vector<Api::Route>& Api::routes() {
    static const std::vector<Route> all{
        {"/api/info", &Api::info, {}},
        {"/api/totals", &Api::totals, {}},
        {"/api/path", &Api::path, {"until"}},
        {"/api/legend", &Api::legend, {"view", "difference"}},
        {"/api/map.png", &Api::map_image, {"view", "difference", "box", "width", "height"}},
        {"/api/regions.png", &Api::region_image, {"box", "width", "height"}},
        {"/api/column", &Api::column, {"at"}},
        {"/api/section", &Api::section, {"line"}},
        {"/api/solve", &Api::solve_target, {"target", "single_year"}},
        {"/api/scenario.toml", &Api::scenario_file, {}},
        {"/api/totals.csv", &Api::totals_file, {}},
        {"/api/map.tif", &Api::map_file, {"view", "difference"}},
    };
    return all;
}

Api::Api(Model& model, const Scenario& scenario, Reporter& reporter) : model_(model), served_(scenario) {
    model.expect_runs(10);
    const auto first = baseline_in_year(WhatIf(served_, Query({}, {})), reporter);
    setup_ = first->setup;
    const Scenario& whole = setup_->scenario;
    const Grid& grid = setup_->site.cells().grid();
    info_ = {{"title", marked_title(whole)},
             {"synthetic", whole.flag("synthetic")},
             {"start_year", whole.start_year()},
             {"end_year", whole.integer("end_year")},
             {"box", grid.box()},
             {"cell_m", grid.cell_m},
             {"regions", setup_->site.regions->names()},
             {"modes", modes_of(whole)},
             {"indexation",
              whole.value("groundwater.indexation").is_number() ? whole.value("groundwater.indexation") : json()},
             {"has_processes", first->has_processes()},
             {"backend", model.engine().backend->name()},
             {"weather_years", json::array()}};
    const auto maps = first->maps();
    for (const View& view : views()) {
        if (std::ranges::find(maps, &map_named(view.variable)) != maps.end())
            info_["views"].push_back({{"view", view.variable}, {"label", view.label}, {"unit", view.unit}});
    }
    if (const auto stations = read_stations(whole); !stations.empty())
        info_["weather_years"] = stations.front().complete_years();
}

std::shared_ptr<const Result> Api::in_year(const Scenario& scenario, int year, Reporter& reporter) {
    const std::string key = cache_key(scenario, year + 1);
    if (auto known = baselines_.find(key)) return known;
    return results_.get(key, [&] { return run_to_year(model_, scenario, year, reporter); });
}

std::shared_ptr<const Result> Api::baseline_in_year(const WhatIf& state, Reporter& reporter) {
    return baselines_.get(cache_key(state.baseline, state.year + 1),
                          [&] { return run_to_year(model_, state.baseline, state.year, reporter); });
}

Reply Api::info(const Query& /*query*/, Reporter& /*reporter*/) {
    return json_reply(info_);
}

Reply Api::totals(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    const auto baseline = baseline_in_year(state, reporter);
    const auto result = in_year(state.scenario, state.year, reporter);
    json found = totals_json(*result);
    found["year"] = served_.start_year() + state.year;
    found["baseline"] = totals_json(*baseline);
    found["warnings"] = cautions_of(*result, state.year);
    found["compute_s"] = result->compute_s;
    return json_reply(found);
}

Reply Api::path(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    const int last = served_.integer("end_year");
    const int count = query.integer("until", served_.start_year(), last, last) - served_.start_year() + 1;
    const auto path_of = [&](const Scenario& scenario) {
        return *paths_.get(cache_key(scenario, count), [&] {
            const Result result = model_.run(model_.set_up(scenario, reporter), {count}, reporter);
            json years = json::array();
            for (int year = 0; year < count; ++year) {
                years.push_back(amounts_json(result, result.total(year)));
                years.back()["year"] = served_.start_year() + year;
            }
            return years;
        });
    };
    const auto reference = first_year_nets_.get(state.baseline.text("groundwater.mode"), [&] {
        return first_year_baseline(model_, state.baseline, quantity_named("net_t_co2e"), reporter);
    });
    json found{{"first_year_without_measures_t_co2e", *reference}};
    const Yardstick yardstick(state.scenario, served_.start_year() + state.year, 0);
    const auto like = references_.get(cache_key(yardstick.without, yardstick.years.count()), [&] {
        return yardstick.baseline(model_, quantity_named("net_t_co2e"), reporter);
    });
    found["target"] = {{"years", {yardstick.years.first, yardstick.years.last}},
                       {"baseline_years", {yardstick.baseline_years.first, yardstick.baseline_years.last}},
                       {"replays_weather", yardstick.replays_weather},
                       {"baseline", *like}};
    found["baseline"] = path_of(state.baseline);
    found["years"] = path_of(state.scenario);
    return json_reply(found);
}

float Api::Layer::value(std::uint32_t cell) const {
    const float own = Result::map_value(*quantity, result->cell(0, cell));
    return view->sign * (is_difference ? own - Result::map_value(*quantity, baseline->cell(0, cell)) : own);
}

Api::Layer Api::layer(const Query& query, Reporter& reporter) {
    std::vector<std::string> names;
    for (const json& view : info_["views"]) names.push_back(view["view"]);
    const std::string name = query.has("view") ? query.choice("view", names) : names.front();
    const bool is_difference = query.integer("difference", 0, 1, 0) == 1;
    const WhatIf state(served_, query);
    const auto baseline = baseline_in_year(state, reporter);
    return {&*std::ranges::find_if(views(), [&](const View& view) { return view.variable == name; }), &map_named(name),
            in_year(state.scenario, state.year, reporter), baseline, is_difference};
}

/// A plain map keeps the baseline's scale, so that a measure shows as a change of colour.
ColourScale Api::scale_of(const Layer& layer) {
    Layer measured = layer;
    if (!layer.is_difference) measured.result = layer.baseline;
    const bool is_known =
        last_scale_ && last_scale_->view == layer.view && last_scale_->is_difference == layer.is_difference &&
        last_scale_->result.lock() == measured.result && last_scale_->baseline.lock() == layer.baseline;
    if (!is_known)
        last_scale_ = {layer.view, layer.is_difference, measured.result, layer.baseline, fit_scale(measured)};
    return last_scale_->scale;
}

ColourScale Api::fit_scale(const Layer& layer) {
    const std::size_t count = layer.result->setup->site.cells().size();
    std::vector<float> values;
    for (std::size_t cell = 0; cell < count; cell += count / 20000 + 1) values.push_back(layer.value(cell));
    return ColourScale::fitting(std::move(values), layer.is_difference);
}

Reply Api::legend(const Query& query, Reporter& reporter) {
    const Layer shown = layer(query, reporter);
    const ColourScale scale = scale_of(shown);
    return json_reply({{"label", shown.view->label},
                       {"unit", shown.view->unit},
                       {"lowest", scale.lowest},
                       {"highest", scale.highest},
                       {"colours", scale.stops()}});
}

Reply Api::map_image(const Query& query, Reporter& reporter) {
    const Viewport viewport(query, setup_->site.cells());
    const Layer shown = layer(query, reporter);
    std::vector<float> values(viewport.size());
    parallel_for(viewport.height, [&](std::size_t row) {
        for (int column = 0; column < viewport.width; ++column) {
            const std::uint32_t cell = viewport.cell(column, static_cast<int>(row));
            values[row * viewport.width + column] = cell == Cells::none ? NAN : shown.value(cell);
        }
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

Reply Api::column(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    const std::uint32_t cell = setup_->site.cells().at(query.points("at", 1, 1).front());
    if (cell == Cells::none) throw InputError("there are no voxels at this point. Choose one on the map.");
    return json_reply(inspect_column(*model_.set_up(state.scenario, reporter), cell,
                                     {0, state.year > 0 ? state.year : served_.year_count() - 1}));
}

Reply Api::section(const Query& query, Reporter& reporter) {
    const std::vector<Point> line = query.points("line", 2, 2);
    const WhatIf state(served_, query);
    return json_reply(inspect_section(*in_year(state.scenario, state.year, reporter), line[0], line[1]));
}

Reply Api::solve_target(const Query& query, Reporter& reporter) {
    if (query.has("raise_m")) throw InputError("raise_m is what the solver finds. Leave it out.");
    const WhatIf state(served_, query);
    SolveRequest request{.target = Target::parse(query.text("target")), .year = served_.start_year() + state.year};
    request.takes_single_years = query.integer("single_year", 0, 1, 0) == 1;
    if (query.has("region")) request.regions = {query.text("region")};
    if (query.has("polygon")) request.polygon = query.points("polygon", 3, 100);
    return json_reply(solution_json(solve(model_, state.scenario, request, reporter)));
}

Reply Api::scenario_file(const Query& query, Reporter& reporter) {
    const Scenario scenario = WhatIf(served_, query).scenario;
    model_.set_up(scenario, reporter);
    return {scenario.to_toml(), "application/toml", "scenario.toml"};
}

Reply Api::totals_file(const Query& query, Reporter& reporter) {
    const Result result =
        model_.run(model_.set_up(WhatIf(served_, query).scenario, reporter), {served_.year_count()}, reporter);
    return {table_text(result, write_totals), "text/csv; charset=utf-8", "totals.csv"};
}

Reply Api::map_file(const Query& query, Reporter& reporter) {
    const Layer shown = layer(query, reporter);
    const std::string name = fmt::format("{}{}_{}", shown.view->variable, shown.is_difference ? "_difference" : "",
                                         shown.result->map_calendar_years().front());
    const Cells& cells = setup_->site.cells();
    const MapVariable variable{
        name, shown.quantity->variable.unit,
        fmt::format("{}: {}", marked_title(setup_->scenario), shown.quantity->variable.description)};
    return {geotiff_bytes(cells.grid(),
                          grid_rows(cells, [&](std::uint32_t cell) { return shown.view->sign * shown.value(cell); }),
                          variable),
            "image/tiff", name + ".tif"};
}

}  // namespace peatvox
