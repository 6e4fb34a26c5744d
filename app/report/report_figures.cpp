#include <fmt/core.h>

#include <algorithm>

#include "app/report/sections.hpp"

namespace peatvox {
namespace {

float change_beyond_rounding(float after, float before) {
    return std::abs(after - before) < 1e-4F * std::max(std::abs(before), 1.0F) ? 0 : after - before;
}

std::string difference_figures(const Brief& brief, const Subject& other, MapDrawer& drawer) {
    const Subject& base = brief.subjects.front();
    std::string html;
    for (const View& view : views().first(base.shares_grid_with(other) ? 3 : 0)) {
        const std::string name = view.variable;
        const auto map_of = [&](const Subject& subject) {
            return subject.map(name + (subject.results->is_ensemble() ? "_mean" : ""), 1, brief.year);
        };
        const auto before = map_of(base);
        auto after = map_of(other);
        if (!before || !after || before->second != after->second) continue;
        std::vector<float>& values = after->first.values;
        std::ranges::transform(values, before->first.values, values.begin(), change_beyond_rounding);
        if (std::ranges::none_of(values, [](float change) { return std::abs(change) > 0; })) continue;
        html += drawer.figure(brief.words("report.difference_map", brief.words("view." + name), after->second),
                              brief.words("unit." + name), after->first, ColourScale::fitting(values, true));
    }
    return html;
}

/// A quantity has one colour scale for all subjects, so that a difference shows.
void add_figures(const Brief& brief, const View& view, bool shows_spread, std::vector<MapDrawer>& drawers,
                 std::vector<std::string>& figures) {
    const Words& words = brief.words;
    const std::string name = view.variable;
    std::vector<std::tuple<std::size_t, std::string, Picture>> drawn;
    std::optional<ColourScale> scale;
    for (std::size_t index = 0; index < brief.subjects.size(); ++index) {
        const Subject& subject = brief.subjects[index];
        const std::string ending = shows_spread ? "_std" : subject.results->is_ensemble() ? "_mean" : "";
        auto map = subject.map(name + ending, shows_spread ? 1 : view.sign, brief.year);
        if (!map) continue;
        if (std::ranges::any_of(map->first.values, [](float value) { return std::abs(value) > 1e-4F; })) {
            const ColourScale own = ColourScale::fitting(map->first.values, false);
            scale = own.joined(scale.value_or(own));
        }
        const std::string caption =
            words("view." + name) + (name == "peat_thickness" ? "" : fmt::format(", {}", map->second));
        drawn.emplace_back(index, ending.empty() ? caption : words("report.map" + ending, caption),
                           std::move(map->first));
    }
    if (!scale) return;
    for (const auto& [index, caption, picture] : drawn)
        figures[index] += drawers[index].figure(caption, words("unit." + name), picture, *scale);
}

}  // namespace

std::string maps_section(const Brief& brief) {
    const std::vector<Subject>& subjects = brief.subjects;
    std::vector<MapDrawer> drawers;
    std::string html;
    for (const Subject& subject : subjects) {
        drawers.emplace_back(stored_atlas(*subject.results), fmt::format("borders{}", drawers.size()), brief.words);
        if (drawers.size() > 1)
            html += html_figures(brief.words("report.against", subject.name, subjects.front().name),
                                 difference_figures(brief, subject, drawers.back()));
    }
    std::vector<std::string> figures(subjects.size());
    for (const View& view : views()) {
        for (const bool shows_spread : {false, true}) add_figures(brief, view, shows_spread, drawers, figures);
    }
    for (std::size_t index = 0; index < subjects.size(); ++index)
        html += html_figures(subjects.size() > 1 ? subjects[index].name : "", figures[index]);
    return html.empty() ? "" : html_tag("h2", brief.words("report.maps")) + html;
}

std::string paths_section(const Brief& brief) {
    std::string charts;
    for (const std::string column : {"net_t_co2e", "oxidation_t_co2", "subsidence_mm"}) {
        std::vector<Series> lines;
        lines.reserve(brief.subjects.size());
        for (const Subject& subject : brief.subjects) lines.push_back(subject.series(column));
        charts += line_chart(brief.words("column." + column), lines, brief.words);
    }
    const bool has_band =
        std::ranges::any_of(brief.subjects, [](const Subject& own) { return own.results->is_ensemble(); });
    return html_tag("h2", brief.words("report.paths")) + (has_band ? html_tag("p", brief.words("report.bands")) : "") +
           html_figures("", charts);
}

}  // namespace peatvox
