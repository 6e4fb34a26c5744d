// The routes that give totals: of the whole, of the chosen place, and by region.

#include <algorithm>
#include <numeric>

#include "app/server/api.hpp"
#include "host/ledger/cautions.hpp"
#include "host/studies/solver.hpp"

namespace peatvox {
namespace {

using nlohmann::json;

json amounts_json(const Result& result, const Amounts& amounts) {
    json values;
    for (const Quantity* column : result.table_columns()) values[std::string(column->name)] = column->value(amounts);
    return values;
}

json totals_json(const Result& result, const Area& area) {
    std::map<LandUse, Amounts> by_use;
    Amounts total{};
    for (const TotalsRow& row : area.rows(result, result.request.year_count - 1)) {
        add_to(by_use[row.use], row.amounts);
        add_to(total, row.amounts);
    }
    json found{{"total", amounts_json(result, total)}, {"land_uses", json::array()}};
    if (area.is_whole()) found["skipped_ha"] = result.setup->plan->skipped_ha;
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

json years_json(const Result& result, const Area& area) {
    json years = json::array();
    for (const Amounts& total : area.yearly_totals(result)) {
        const std::size_t index = years.size();
        years.emplace_back(amounts_json(result, total))["year"] = result.setup->output.period.start_year + index;
    }
    return years;
}

}  // namespace

Reply Api::totals(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    const auto baseline = baseline_in_year(state, reporter);
    const auto result = in_year(state, reporter);
    json found = totals_json(*result, {});
    found["year"] = served_.start_year() + state.year;
    found["baseline"] = totals_json(*baseline, {});
    found["warnings"] = found["cautions"] = json::array();
    constexpr std::array kinds{"drained_marsh", "flooded_farmland", "runaway"};
    for (const Caution& caution : find_cautions(*result, state.year)) {
        found["warnings"].push_back(caution.message);
        found["cautions"].push_back(
            {{"kind", kinds.at(static_cast<std::size_t>(caution.kind))}, {"area_ha", caution.area_ha}});
    }
    found["compute_s"] = result->compute_s;
    return json_reply(found);
}

Reply Api::place(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    json found = totals_json(*in_year(state, reporter), state.place);
    const Scenario without = state.baseline_of_place();
    const auto baseline =
        state.place.polygon.empty() ? baseline_in_year(state, reporter) : results_.get({without, state.year + 1}, [&] {
            return state.place.run(model_, without, {state.year + 1, {state.year}}, reporter);
        });
    found["year"] = served_.start_year() + state.year;
    found["baseline"] = totals_json(*baseline, state.place);
    return json_reply(found);
}

Reply Api::path(const Query& query, Reporter& reporter) {
    const WhatIf state(served_, query);
    const int last = served_.integer("end_year");
    const int count = query.integer("until", served_.start_year(), last, last) - served_.start_year() + 1;
    const auto paths_of = [&](const Scenario& scenario) {
        return *paths_.get({scenario, count, state.place}, [&] {
            const Result result = state.place.run(model_, scenario, {count}, reporter);
            return json{{"whole", years_json(result, {})},
                        {"place", state.place.is_whole() ? json() : years_json(result, state.place)}};
        });
    };
    const Quantity& net = quantity_named("net_t_co2e");
    const Yardstick yardstick(state.scenario, served_.start_year() + state.year,
                              std::min(state.from_year, served_.start_year() + state.year));
    const auto target_of = [&](const Area& area) {
        const auto like = references_.get({yardstick.without, yardstick.years.count(), area},
                                          [&] { return yardstick.baseline(model_, net, reporter, area); });
        return json{{"years", {yardstick.years.first, yardstick.years.last}},
                    {"baseline_years", {yardstick.baseline_years.first, yardstick.baseline_years.last}},
                    {"replays_weather", yardstick.replays_weather},
                    {"baseline", *like}};
    };
    const json after = paths_of(state.scenario);
    const json before = paths_of(state.baseline_of_place());
    const auto reference = first_year_nets_.get(
        state.baseline, [&] { return first_year_baseline(model_, state.baseline, net, reporter); });
    json found{{"first_year_without_measures_t_co2e", *reference},
               {"target", target_of({})},
               {"baseline", before["whole"]},
               {"years", after["whole"]}};
    if (!state.place.is_whole())
        found["place"] = {{"target", target_of(state.place)}, {"baseline", before["place"]}, {"years", after["place"]}};
    return json_reply(found);
}

std::shared_ptr<const Api::Savings> Api::savings(const Query& query, Reporter& reporter) {
    const std::initializer_list<const char*> measures{"raise_m", "indexation", "ditch_depth_m", "infiltration", "sres"};
    const bool is_example =
        query.number("raise_m", -2, 2, 0) == 0 &&
        std::ranges::none_of(measures, [&](const char* name) { return query.without({"raise_m"}).has(name); });
    const Query everywhere = query.without({"region", "polygon"});
    const WhatIf state(served_, is_example ? everywhere.with("raise_m", "0.2") : everywhere);
    return savings_.get({{state.scenario, state.year + 1}, is_example}, [&] {
        const std::vector<double> zeros(setup_->site.regions->names().size());
        Savings found{zeros, zeros, zeros, is_example};
        for (const TotalsRow& row :
             in_year(WhatIf(served_, everywhere.without(measures)), reporter)->rows(state.year)) {
            found.area_ha[row.region] += row.amounts[amount::area_ha];
            found.net_t_co2e[row.region] += row.amounts[amount::net_t_co2e];
        }
        found.saved_t_co2e = found.net_t_co2e;
        for (const TotalsRow& row : in_year(state, reporter)->rows(state.year))
            found.saved_t_co2e[row.region] -= row.amounts[amount::net_t_co2e];
        return found;
    });
}

Reply Api::regions(const Query& query, Reporter& reporter) {
    const Names columns{"region", "area_ha", "net_t_co2e", "saved_t_co2e", "saved_t_co2e_per_ha"};
    const auto sorted_by =
        std::ranges::find(columns, query.has("sort") ? query.choice("sort", columns) : columns.back()) -
        columns.begin();
    const double sign = query.integer("descending", 0, 1, 1) == 1 ? -1 : 1;
    const std::size_t first = query.integer("first", 0, 100'000'000, 0);
    const std::size_t count = query.integer("count", 1, 100'000, 100);
    const auto found = savings(query, reporter);
    const auto values_of = [&](std::size_t region) {
        return std::array{static_cast<double>(region), found->area_ha[region], found->net_t_co2e[region],
                          found->saved_t_co2e[region], found->per_ha(region)};
    };
    std::vector<std::size_t> order(found->area_ha.size());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](std::size_t region) { return found->area_ha[region] == 0; });
    std::ranges::stable_sort(order, {}, [&](std::size_t region) { return sign * values_of(region).at(sorted_by); });
    json rows = json::array();
    for (std::size_t at = first; at < std::min(order.size(), first + count); ++at) {
        json& row = rows.emplace_back(json{{"region", setup_->site.regions->names()[order[at]]}});
        for (std::size_t column = 1; column < columns.size(); ++column)
            row[columns[column]] = values_of(order[at]).at(column);
    }
    return json_reply({{"rows", rows}, {"count", order.size()}, {"is_example", found->is_example}});
}

}  // namespace peatvox
