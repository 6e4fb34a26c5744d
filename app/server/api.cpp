#include "app/server/api.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/report/map_figure.hpp"
#include "host/ledger/inspection.hpp"
#include "host/ledger/outputs.hpp"
#include "host/ledger/result_tables.hpp"
#include "host/report/words.hpp"
#include "host/studies/solver.hpp"

namespace peatvox {
namespace {

using nlohmann::json;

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

}  // namespace

Reply json_reply(const nlohmann::json& value) {
    return {value.dump(-1, ' ', false, json::error_handler_t::replace)};
}

const std::vector<Api::Route>& Api::routes() {
    static const std::vector<Route> all{
        {"/api/info", &Api::info, {}},
        {"/api/totals", &Api::totals, {}},
        {"/api/place", &Api::place, {}},
        {"/api/regions", &Api::regions, {"sort", "descending", "first", "count"}},
        {"/api/borders", &Api::borders, {"box", "width"}},
        {"/api/path", &Api::path, {"until"}},
        {"/api/legend", &Api::legend, {"view", "difference"}},
        {"/api/map.png", &Api::map_image, {"view", "difference", "box", "width", "height"}},
        {"/api/regions.png", &Api::region_image, {"box", "width", "height"}},
        {"/api/column", &Api::column, {"at"}},
        {"/api/section", &Api::section, {"line"}},
        {"/api/solve", &Api::solve_target, {"target", "own_area"}},
        {"/api/scenario.toml", &Api::scenario_file, {"baseline"}},
        {"/api/totals.csv", &Api::totals_file, {}},
        {"/api/map.tif", &Api::map_file, {"view", "difference"}},
    };
    return all;
}

Api::Api(Model& model, const Scenario& scenario, const PageOptions& options, Reporter& reporter)
    : model_(model), served_(scenario), options_(options) {
    model.expect_runs(10);
    describe_site(reporter);
}

Reply Api::answer(const Route& route, const Query& query, Reporter& reporter) {
    // A file that changes during the work would leave the baseline with its old contents, and the what-if with the new.
    constexpr int most_attempts = 3;
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
        const InputWatch watch;
        if (!setup_->inputs.is_current()) describe_site(reporter);
        note_inputs(setup_->inputs);
        Reply reply = (this->*route.answer)(query, reporter);
        if (watch.identity().is_current()) return reply;
    }
    throw InputError("the input files keep changing. Ask again when they have been written.");
}

void Api::describe_site(Reporter& reporter) {
    const auto first = baseline_in_year(WhatIf(served_, Query({}, {})), reporter);
    setup_ = first->setup;
    atlas_.reset();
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
             {"backend", model_.engine().backend->name()},
             {"language", options_.language},
             {"tiles", options_.tiles},
             {"has_regions", setup_->site.regions->has_map()},
             {"weather_years", json::array()}};
    const auto maps = first->maps();
    const Words words("en");
    const auto offer = [&](const std::string& name) {
        const std::string key = view_label_key(name, whole);
        info_["views"].push_back(
            {{"view", name}, {"label", words(key)}, {"unit", words("unit." + name)}, {"label_key", key}});
    };
    for (const View& view : views()) {
        const MapQuantity& map = map_named(view.variable);
        if (std::ranges::count(maps, &map) > 0 && !map.needs_row) offer(view.variable);
    }
    if (setup_->site.regions->has_map()) offer("ranking");
    if (std::ranges::count(modes_of(whole), "ditch") > 0) offer("summer_supply");
    if (const auto stations = read_stations(whole); !stations.empty())
        info_["weather_years"] = stations.front().complete_years();
}

std::shared_ptr<const Result> Api::in_year(const WhatIf& state, const Scenario& scenario, Reporter& reporter) {
    const Question key{scenario, state.basis.years, {}, state.year};
    if (auto known = baselines_.find(key)) return known;
    return results_.get(key, [&] { return state.place.run(model_, scenario, state.request(), reporter); });
}

std::shared_ptr<const Result> Api::baseline_in_year(const WhatIf& state, Reporter& reporter) {
    return baselines_.get({state.baseline, state.basis.years, {}, state.year},
                          [&] { return Area().run(model_, state.baseline, state.request(), reporter); });
}

Reply Api::info(const Query& /*query*/, Reporter& /*reporter*/) {
    return json_reply(info_);
}

Reply Api::column(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    const std::uint32_t cell = setup_->site.cells().at(query.points("at", 1, 1).front());
    if (cell == Cells::none) throw InputError("there are no voxels at this point. Choose one on the map.");
    return json_reply(inspect_column(*model_.set_up(state.scenario, state.place.polygon, reporter), cell,
                                     {0, state.year > 0 ? state.year : served_.year_count() - 1}));
}

Reply Api::section(const Query& query, Reporter& reporter) {
    const std::vector<Point> line = query.points("line", 2, 2);
    const WhatIf state(served_, query);
    return json_reply(inspect_section(*in_year(state, state.scenario, reporter), line[0], line[1]));
}

Reply Api::solve_target(const Query& query, Reporter& reporter) {
    if (query.has("raise_m")) throw InputError("raise_m is what the solver finds. Leave it out.");
    const WhatIf state(served_, query);
    SolveRequest request{.target = Target::parse(query.text("target")), .year = served_.start_year() + state.year};
    request.takes_single_years = state.takes_single_years;
    request.is_for_own_area = query.integer("own_area", 0, 1, 0) == 1;
    request.first_year = state.from_year;
    request.regions = state.place.regions;
    request.polygon = state.place.polygon;
    return json_reply(solution_json(solve(model_, state.scenario, request, reporter)));
}

Reply Api::scenario_file(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    if (query.integer("baseline", 0, 1, 0) == 1) return {state.baseline.to_toml(), "application/toml", "baseline.toml"};
    model_.set_up(state.scenario, state.place.polygon, reporter);
    return {state.scenario.to_toml(), "application/toml", "scenario.toml"};
}

Reply Api::totals_file(const Query& query, Reporter& reporter) {
    const Result result =
        model_.run(model_.set_up(WhatIf(served_, query).scenario, reporter), {served_.year_count()}, reporter);
    return {table_text(result, write_totals), "text/csv; charset=utf-8", "totals.csv"};
}

}  // namespace peatvox
