#include "app/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "app/report/sections.hpp"
#include "host/run_record.hpp"
#include "io/scenario/keys.hpp"

namespace peatvox {
namespace {

using Folders = std::vector<std::shared_ptr<const StoredResults>>;

/// The options of a sweep side by side, and what an ensemble's figures do not say.
std::string ensemble_overview(const std::vector<Subject>& options, std::size_t shown, const Words& words) {
    const nlohmann::json& record = options.front().results->record();
    const nlohmann::json varied = record["scenario"].value("ensemble", nlohmann::json::object());
    std::string html;
    if (options.front().combination > 0) {
        TextRows table{{words("column.option"), words("column.year"), words("column.low"), words("column.median"),
                        words("column.high")}};
        for (const Subject& option : options) {
            const Series net = option.series("net_t_co2e");
            table.push_back({option.name, std::to_string(option.last_year()), words.number(net.lows.back()),
                             words.number(net.values.back()), words.number(net.highs.back())});
        }
        html += html_tag("h2", words("report.sweep")) +
                html_tag("p", words("report.sweep_note", record.value("members", 0)) +
                                  (shown < options.size() ? " " + words("report.sweep_cut", shown) : "")) +
                html_table(table);
    } else if (varied.contains("sweep") && varied["sweep"].flatten().dump().find("/1\":") != std::string::npos) {
        html += html_tag("p", words("report.sweep_pooled"), "notice");
    }
    return html + (varied.value("lithology", false) ? html_tag("p", words("report.lithology")) : "");
}

std::string run_sections(const std::vector<std::string>& folders, const ReportOptions& options, Reporter& reporter) {
    constexpr std::size_t most_options = 6;
    std::vector<Subject> subjects;
    std::string overviews;
    for (const std::string& folder : folders) {
        const std::vector<Subject> own = Subject::all_in(folder);
        std::copy_n(own.begin(), std::min(own.size(), most_options), std::back_inserter(subjects));
        if (own.front().results->is_ensemble())
            overviews += ensemble_overview(own, most_options, Words(options.language));
    }
    const std::vector<Subject> unnamed = subjects;
    for (Subject& subject : subjects) {
        if (std::ranges::count(unnamed, subject.name, &Subject::name) > 1)
            subject.name = subject.results->folder() + (subject.combination > 0 ? ", " + subject.name : "");
    }
    const Brief brief(std::move(subjects), options);
    std::string html = finding_section(brief) + overviews + maps_section(brief) + table_sections(brief, reporter) +
                       paths_section(brief) + methods_section(brief);
    html += html_tag("h2", brief.words("report.limits"));
    const Subject& first = brief.subjects.front();
    if (first.results->is_ensemble()) return html;
    const auto hectares = [&](const char* column) { return first.means(column).front()(brief.years); };
    return html + html_tag("p", brief.words("limit.hectares", hectares("skipped_ha"), hectares("extrapolated_ha")));
}

std::string limits_html(const Folders& all, const Words& words) {
    std::string html = "<ul>";
    for (const char* limit :
         {"limit.fit", "limit.dry", "limit.flow", "limit.voxels", "limit.factors", "limit.subsidence"})
        html += html_tag("li", words(limit));
    html += "</ul>\n";
    std::map<std::string, Names> runs_by_warning;
    for (const auto& results : all) {
        for (const std::string warning : results->record()["warnings"])
            runs_by_warning[warning].push_back(results->name());
    }
    for (const auto& [warning, runs] : runs_by_warning) {
        const std::string whose = runs.size() < all.size() ? fmt::format("“{}”: ", fmt::join(runs, "”, “")) : "";
        html += html_tag("p", words("report.warning", whose + warning), "notice");
    }
    return html;
}

std::string inputs_html(const StoredResults& results, const Words& words) {
    using nlohmann::json;
    const json& record = results.record();
    TextRows settings{{words("column.setting"), words("column.value")}};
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
    TextRows files{{words("column.file"), words("column.checksum")}};
    for (const auto& [path, checksum] : record["inputs"].items())
        files.push_back({std::filesystem::path(path).filename(), checksum});
    std::string origin = words("report.computed", record.value("version", ""), record.value("backend", ""));
    if (record.contains("carbon_balance"))
        origin +=
            " " + words("report.balance", fmt::format("{:.0e}", record["carbon_balance"].value("relative_error", 0.0)));
    const std::string name = results.name();
    return "<details>" + html_tag("summary", words("report.settings", name)) + html_table(settings, "words") +
           html_table(files, "words") + html_tag("p", origin) + "</details>\n";
}

}  // namespace

std::string report_html(const std::vector<std::string>& folders, Reporter& reporter, const ReportOptions& options) {
    const Words words(options.language);
    Folders all;
    for (const std::string& folder : folders) {
        all.push_back(std::make_shared<StoredResults>(folder, results_format_version));
        if (all.back()->is_ranking() && (folders.size() > 1 || options.year != 0 || !options.target.empty()))
            throw InputError(folder +
                             ": is a ranking, which has its own year and target. Report on it alone, without those.");
    }
    std::string html = all.front()->is_ranking()
                           ? ranking_sections(*all.front(), words) + html_tag("h2", words("report.limits"))
                           : run_sections(folders, options, reporter);
    html += limits_html(all, words);
    for (const auto& results : all) html += inputs_html(*results, words);
    const bool is_synthetic =
        std::ranges::any_of(all, [](const auto& results) { return results->record().value("synthetic", false); });
    return html_page(all.front()->record().value("title", "peatvox results"), is_synthetic, html, words, report_mark);
}

}  // namespace peatvox
