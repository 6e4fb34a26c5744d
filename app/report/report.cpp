#include "app/report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "app/report/html.hpp"
#include "app/report/subject.hpp"
#include "host/run_record.hpp"
#include "host/studies/comparison.hpp"
#include "io/scenario/keys.hpp"

namespace peatvox {
namespace embedded {
extern const std::string_view report_css, report_limits_html;
}

namespace {

using nlohmann::json;

struct Heading {
    const char* column;
    const char* label;
};
constexpr std::array<Heading, 7> main_columns{{{"area_ha", "Area, ha"},
                                               {"peat_area_ha", "Peatland, ha"},
                                               {"oxidation_t_co2", "Oxidation, t CO₂/yr"},
                                               {"subsidence_mm", "Subsidence, mm/yr"},
                                               {"ch4_t", "Methane, t/yr"},
                                               {"forest_t_co2", "Forest, t CO₂/yr"},
                                               {"net_t_co2e", "Net, t CO₂e/yr"}}};
constexpr std::array<Heading, 6> process_columns{{{"subsidence_mm", "Subsidence, mm/yr"},
                                                  {"oxidation_mm", "Oxidation"},
                                                  {"consolidation_mm", "Consolidation"},
                                                  {"shrinkage_mm", "Shrinkage"},
                                                  {"deep_mm", "Deep"},
                                                  {"oxidation_share", "Share of oxidation"}}};

std::string spoken(std::string name) {
    std::ranges::replace(name, '_', ' ');
    return name;
}

std::string grouped_table(const std::vector<StoredRow>& rows, const char* heading, std::string StoredRow::*key,
                          std::span<const Heading> columns) {
    std::map<std::string, std::vector<GroupTotal>> groups;
    std::vector<GroupTotal> total(columns.size());
    for (const StoredRow& row : rows) {
        auto& group =
            groups.try_emplace(key == &StoredRow::land_use ? spoken(row.*key) : row.*key, columns.size()).first->second;
        for (std::size_t index = 0; index < columns.size(); ++index) {
            group[index].add(row, columns[index].column);
            total[index].add(row, columns[index].column);
        }
    }
    TextRows table{{heading}};
    for (const Heading& column : columns) table[0].emplace_back(column.label);
    const auto add = [&](const std::string& label, const std::vector<GroupTotal>& sums) {
        table.push_back({label});
        for (const GroupTotal& sum : sums) table.back().push_back(readable(sum.value()));
    };
    for (const auto& [label, sums] : groups) add(label, sums);
    add("Total", total);
    return html_table(table);
}

std::string methods_table(const Subject& subject) {
    std::map<std::string, std::map<std::string, double>> sums;
    for (const StoredRow& row : subject.results->rows("methods.csv", subject.last_year())) {
        for (const auto& [column, value] : row.values) sums[row.method][column] += value;
    }
    TextRows table{{"Method", "Covers, ha", "t CO₂/yr", "t CH₄/yr"}};
    for (const Method& method : methods()) {
        const auto found = sums.find(std::string(method.name));
        if (found == sums.end()) continue;
        table.push_back({std::string(method.description), readable(found->second["area_ha"]),
                         readable(found->second["t_co2"]),
                         method.name == "habitat" ? readable(found->second["t_ch4"]) : "-"});
    }
    return html_table(table);
}

/// The maps of each subject. A quantity has one colour scale for them all, so that a difference shows.
std::vector<std::string> maps_sections(std::span<const Subject> subjects) {
    using Endings = std::vector<std::pair<const char*, const char*>>;
    std::vector<std::string> sections(subjects.size());
    for (const View& view : views()) {
        for (const Endings& endings :
             {Endings{{"", ""}, {"_mean", ": mean"}}, Endings{{"_std", ": standard deviation"}}}) {
            std::vector<std::tuple<std::size_t, std::string, Picture>> drawn;
            std::optional<ColourScale> scale;
            for (std::size_t index = 0; index < subjects.size(); ++index) {
                for (const auto& [ending, words] : endings) {
                    auto map = subjects[index].map(std::string(view.variable) + ending, view.sign);
                    if (!map) continue;
                    if (std::ranges::any_of(map->first.values, [](float value) { return std::abs(value) > 1e-4F; })) {
                        const ColourScale own = ColourScale::fitting(map->first.values, false);
                        scale = own.joined(scale.value_or(own));
                    }
                    const std::string year =
                        view.variable == std::string_view("peat_thickness") ? "" : fmt::format(", {}", map->second);
                    drawn.emplace_back(index, view.label + year + words, std::move(map->first));
                }
            }
            if (!scale) continue;
            for (const auto& [index, caption, picture] : drawn)
                sections[index] += map_figure(caption, view.unit, picture, *scale);
        }
    }
    for (std::string& html : sections) {
        if (!html.empty()) html = fmt::format("<h3>Maps</h3><div class=\"figures\">{}</div>\n", html);
    }
    return sections;
}

std::string run_section(const Subject& subject) {
    const std::vector<StoredRow> rows = subject.last_rows();
    const auto& last = subject.summary.back().values;
    std::string html = fmt::format("<h3>Totals in {}</h3>\n", subject.last_year()) +
                       grouped_table(rows, "Land use", &StoredRow::land_use, main_columns) +
                       grouped_table(rows, "Region", &StoredRow::region, main_columns);
    html += fmt::format(
        "<p>Left out for want of an input: {} ha. Peatland with a mean water depth past 0.8 m, where the model "
        "extrapolates: {} ha.</p>\n",
        readable(last.at("skipped_ha")), readable(last.at("extrapolated_ha")));
    if (last.contains("oxidation_mm"))
        html += "<h3>What makes the land sink</h3>\n" +
                grouped_table(rows, "Land use", &StoredRow::land_use, process_columns);
    return html + "<h3>The methods side by side</h3>\n" + methods_table(subject);
}

std::string ensemble_section(const Subject& subject) {
    TextRows by_use{{"Region and land use", "5th", "50th", "95th"}};
    for (const StoredRow& row : subject.last_rows()) {
        if (row.values.at("percentile") == 5) by_use.push_back({row.region + ": " + spoken(row.land_use)});
        by_use.back().push_back(readable(row.values.at("net_t_co2e")));
    }
    TextRows totals{{"Percentile", "5th", "50th", "95th"}};
    for (const Heading& column : std::span(main_columns).subspan(2)) {
        const Series line = subject.series(column.column);
        totals.push_back(
            {column.label, readable(line.lows.back()), readable(line.values.back()), readable(line.highs.back())});
    }
    const std::size_t members = subject.results->record().value("members", 0) /
                                std::max<std::size_t>(subject.results->combinations().size(), 1);
    return fmt::format(
        "<h3>{} member{} in {}</h3>\n{}<h3>Net t CO₂e/yr</h3>\n<p>Percentiles do not add up to the total's.</p>{}",
        members, members == 1 ? "" : "s", subject.last_year(), html_table(totals), html_table(by_use));
}

/// The options of a sweep side by side, and what an ensemble's figures do not say.
std::string ensemble_overview(const std::vector<Subject>& options, std::size_t shown) {
    const json& record = options.front().results->record();
    const json varied = record["scenario"].value("ensemble", json::object());
    std::string html;
    if (options.front().combination > 0) {
        TextRows table{{"Option", "Year", "5th", "50th", "95th"}};
        for (const Subject& option : options) {
            const Series net = option.series("net_t_co2e");
            table.push_back({option.name, std::to_string(option.last_year()), readable(net.lows.back()),
                             readable(net.values.back()), readable(net.highs.back())});
        }
        html +=
            "<h2>The options of the sweep</h2>\n<p>Each has its own percentiles of net t CO₂e/yr, as a choice between "
            "options is no uncertainty. All meet the same draws.";
        if (shown < options.size()) html += fmt::format(" The first {} are drawn; the sweep's files hold all.", shown);
        html += fmt::format("</p>\n<h3>{} members in {}, by option</h3>\n", record.value("members", 0),
                            options.front().last_year()) +
                html_table(table);
    } else if (varied.contains("sweep")) {
        const auto flat = varied["sweep"].flatten();
        if (flat.dump().find("/1\":") != std::string::npos)
            html +=
                "<p class=\"notice\">These percentiles pool the options of the sweep, so the band is no uncertainty. "
                "Run the ensemble again to get them for each option.</p>\n";
    }
    if (varied.value("lithology", false)) {
        html +=
            "<p>With drawn lithology the median lies away from a run on the most likely lithology, and that is no "
            "fault. "
            "Such a run counts a voxel as all peat where peat is the likeliest class, and as none elsewhere. The draws "
            "give "
            "each voxel peat by its chance, so they have less of it in peatland, and some in the clay and sand around. "
            "Set the band beside a run with <code>lithology = \"expected\"</code>.</p>\n";
    }
    return html;
}

std::string comparison_section(const Subject& base, const Subject& other, bool takes_single_years, Reporter& reporter) {
    RecordingReporter cautions(reporter);
    const Comparison comparison(*base.results, *other.results, "net_t_co2e", 0, cautions, takes_single_years);
    std::string html =
        fmt::format("<h2>{} against {}</h2>\n<p>Net t CO₂e {}.</p>\n", escaped(other.name), escaped(base.name),
                    comparison.years.when() +
                        (comparison.years.count() > 1 ? ", so that the weather of one year decides nothing" : ""));
    for (const std::string& caution : cautions.warnings)
        html += fmt::format("<p class=\"notice\">Warning: {}</p>\n", escaped(caution));
    for (const auto* pairs : {&comparison.by_land_use, &comparison.by_region}) {
        TextRows table{{pairs == &comparison.by_region ? "Region" : "Land use", base.name, other.name, "Difference"}};
        const auto add = [&](const std::string& label, const Comparison::Pair& pair) {
            table.push_back({label, readable(pair[0].value()), readable(pair[1].value()),
                             readable(pair[1].value() - pair[0].value())});
        };
        for (const auto& [label, pair] : *pairs) add(pairs == &comparison.by_region ? label : spoken(label), pair);
        add("Total", comparison.total);
        html += html_table(table);
    }
    html += "<div class=\"figures\">";
    for (const View& view : views().first(base.shares_grid_with(other) ? 3 : 0)) {
        const auto before = base.map(view.variable, 1);
        auto after = other.map(view.variable, 1);
        if (!before || !after || before->second != after->second) continue;
        std::vector<float>& values = after->first.values;
        std::ranges::transform(values, before->first.values, values.begin(), std::minus<>());
        html += map_figure(fmt::format("{}, {}: difference", view.label, after->second), view.unit, after->first,
                           ColourScale::fitting(values, true));
    }
    return html + "</div>\n";
}

std::string inputs_section(const Subject& subject) {
    const json& record = subject.results->record();
    TextRows settings{{"Setting that is not at its default", "Value"}};
    for (const Key& key : scenario_keys()) {
        std::string name = fmt::format("/{}", key.name);
        std::ranges::replace(name, '.', '/');
        const json::json_pointer pointer(name);
        if (is_entry_key(key) || !record["scenario"].contains(pointer)) continue;
        json value = record["scenario"][pointer];
        if (!key.default_json.empty() && value == json::parse(key.default_json) && key.name != "start_year" &&
            key.name != "end_year")
            continue;
        std::string text = value.dump();
        for (const auto& [path, checksum] : record["inputs"].items()) {
            for (std::size_t at = 0; (at = text.find(path)) != std::string::npos && path.starts_with('/');)
                text.replace(at, path.size(), std::filesystem::path(path).filename());
        }
        settings.push_back({std::string(key.name), text});
    }
    TextRows files{{"File", "Checksum"}};
    for (const auto& [path, checksum] : record["inputs"].items())
        files.push_back({std::filesystem::path(path).filename(), checksum});
    std::string html = "<h3>Inputs</h3>\n" + html_table(settings, "words") + html_table(files, "words");
    for (const json& warning : record["warnings"])
        html += fmt::format("<p class=\"notice\">Warning: {}</p>\n", escaped(warning.get<std::string>()));
    html += fmt::format("<p>Computed by peatvox {} on the {} back end.", escaped(record.value("version", "")),
                        escaped(record.value("backend", "")));
    if (record.contains("carbon_balance"))
        html += fmt::format(" Carbon lost and carbon emitted differ by {:.0e} of the total.",
                            record["carbon_balance"].value("relative_error", 0.0));
    return html + "</p>\n";
}

}  // namespace

std::string report_html(const std::vector<std::string>& folders, Reporter& reporter, bool takes_single_years) {
    constexpr std::size_t most_options = 6;
    std::vector<Subject> subjects;
    std::string overviews;
    for (const std::string& folder : folders) {
        const std::vector<Subject> own = Subject::all_in(folder);
        std::copy_n(own.begin(), std::min(own.size(), most_options), std::back_inserter(subjects));
        if (own.front().results->is_ensemble()) overviews += ensemble_overview(own, most_options);
    }
    const std::vector<Subject> unnamed = subjects;
    for (Subject& subject : subjects) {
        if (std::ranges::count(unnamed, subject.name, &Subject::name) > 1)
            subject.name = subject.results->folder() + (subject.combination > 0 ? ", " + subject.name : "");
    }
    const std::string title = escaped(subjects.front().results->record().value("title", "peatvox results"));
    std::string html = fmt::format(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
        "content=\"width=device-width, initial-scale=1\">"
        "<title>{0}</title><style>{1}</style></head><body>\n<h1>{0}</h1>\n",
        title, embedded::report_css);
    if (std::ranges::any_of(
            subjects, [](const Subject& subject) { return subject.results->record().value("synthetic", false); })) {
        html += "<p class=\"notice\">Made from synthetic data. These results describe no real place.</p>\n";
    }
    html += "<p>Peat oxidation, subsidence and greenhouse gases. Emissions are positive, uptake is negative.";
    if (std::ranges::any_of(subjects, [](const Subject& subject) { return subject.results->is_ensemble(); }))
        html += " An ensemble's line is its median, and its band runs from the 5th to the 95th percentile.";
    html += "</p>\n<div class=\"figures\">";
    for (const Heading& heading : {main_columns[6], main_columns[2], main_columns[3]}) {
        std::vector<Series> lines;
        lines.reserve(subjects.size());
        for (const Subject& subject : subjects) lines.push_back(subject.series(heading.column));
        html += line_chart(heading.label, lines);
    }
    html += "</div>\n" + overviews;
    for (const Subject& subject : std::span(subjects).subspan(1)) {
        if (!subject.results->is_ensemble() && !subjects.front().results->is_ensemble())
            html += comparison_section(subjects.front(), subject, takes_single_years, reporter);
    }
    const std::vector<std::string> maps = maps_sections(subjects);
    for (std::size_t index = 0; index < subjects.size(); ++index) {
        const Subject& subject = subjects[index];
        html += fmt::format("<h2>{}</h2>\n",
                            subjects.size() == 1
                                ? "Results"
                                : escaped(subject.name + ": " + subject.results->record().value("title", "")));
        html += maps[index] + (subject.results->is_ensemble() ? ensemble_section(subject) : run_section(subject));
        if (index + 1 == subjects.size() || subjects[index + 1].results != subject.results)
            html += inputs_section(subject);
    }
    return html + std::string(embedded::report_limits_html) + "</body></html>\n";
}

}  // namespace peatvox
