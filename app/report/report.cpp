#include "app/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "app/report/board.hpp"
#include "host/run_record.hpp"
#include "io/scenario/keys.hpp"

namespace peatvox {
namespace {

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

/// The subjects of a report, and the overviews of those that are ensembles.
std::pair<std::vector<Subject>, std::string> subjects_in(const StoredFolders& all, const Words& words,
                                                         Reporter& reporter) {
    constexpr std::size_t most_options = 6;
    std::vector<Subject> subjects;
    std::string overviews;
    for (const auto& results : all) {
        std::vector<Subject> own = Subject::all_in(results->folder(), reporter);
        if (results->is_ensemble()) overviews += ensemble_overview(own, most_options, words);
        if (own.front().combination == 0) own.front().name = run_name(*results, all);
        std::copy_n(own.begin(), std::min(own.size(), most_options), std::back_inserter(subjects));
    }
    const std::vector<Subject> unnamed = subjects;
    for (Subject& subject : subjects) {
        if (std::ranges::count(unnamed, subject.name, &Subject::name) > 1)
            subject.name = subject.results->folder() + (subject.combination > 0 ? ", " + subject.name : "");
    }
    return {subjects, overviews};
}

/// Empty if there is nothing to say.
std::string hectares_note(const Brief& brief) {
    const Subject& first = brief.subjects.front();
    if (first.results->is_ensemble()) return "";
    const double extrapolated_ha = first.means("extrapolated_ha").front()(brief.years);
    return extrapolated_ha > 0 ? html_tag("p", brief.words("caution.extrapolated", extrapolated_ha)) : "";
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

std::string all_inputs_html(const StoredFolders& all, const Words& words) {
    std::string html;
    for (const auto& results : all) html += inputs_html(*results, words);
    return html;
}

/// Several runs take the board's form, with all else folded away below it. Returns the title too.
std::pair<std::string, std::string> runs_report(const StoredFolders& all, const ReportOptions& options,
                                                Reporter& reporter) {
    const Words words(options.language);
    auto [subjects, overviews] = subjects_in(all, words, reporter);
    const Brief brief(std::move(subjects), options);
    const std::string sections =
        overviews + maps_section(brief) + table_sections(brief) + paths_section(brief) + methods_section(brief);
    const std::string limits = limits_html(all, words) + hectares_note(brief);
    Names warnings = warnings_of(all);
    const bool is_english = options.language == "en";
    if (brief.subjects.size() == 1)
        return {"report.title", finding_section(brief) + sections + limits +
                                    warnings_html(warnings, words, is_english) + all_inputs_html(all, words)};
    std::ranges::move(comparison_warnings(brief, reporter), std::back_inserter(warnings));
    const Board board = board_of_runs(brief);
    return {"board.title", board_first_page(board, words) + board_grounds(board, words) + limits +
                               warnings_html(warnings, words, false) + "<details>" +
                               html_tag("summary", words("report.annex")) + sections +
                               (is_english ? warnings_html(warnings, words, true) : "") + "</details>\n" +
                               all_inputs_html(all, words)};
}

std::string own_title(const StoredResults& results) {
    return results.record()["scenario"].value("title", "");
}

}  // namespace

std::string run_name(const StoredResults& results, const StoredFolders& all) {
    const std::string title = own_title(results);
    const auto same = std::ranges::count_if(all, [&](const auto& other) { return own_title(*other) == title; });
    return title.empty() || same > 1 || all.size() == 1 ? results.name() : title;
}

std::string report_html(const std::vector<std::string>& folders, Reporter& reporter, const ReportOptions& options) {
    const Words words(options.language);
    StoredFolders all;
    for (const std::string& folder : folders) {
        const auto& own = all.emplace_back(std::make_shared<StoredResults>(folder, results_format_version, &reporter));
        if ((own->is_ranking() || own->is_study()) &&
            (folders.size() > 1 || options.year != 0 || !options.target.empty()))
            throw InputError(
                fmt::format("{}: is a {}, which has its own year and target. Report on it alone, without those.",
                            folder, own->is_study() ? "study" : "ranking"));
    }
    const StoredResults& first = *all.front();
    std::string title_key = "board.title";
    std::string html;
    if (first.is_study()) {
        const Board board = board_of_study(all.front(), words);
        html = board_first_page(board, words) + board_grounds(board, words) + limits_html(all, words) +
               warnings_html(warnings_of(all), words, false) +
               html_tag("p", words("board.computed", first.record().value("version", "")), "note after");
    } else if (first.is_ranking()) {
        title_key = "page.ranking";
        html = ranking_sections(first, words) + limits_html(all, words) +
               warnings_html(warnings_of(all), words, options.language == "en") + all_inputs_html(all, words);
    } else {
        std::tie(title_key, html) = runs_report(all, options, reporter);
    }
    const std::string title = own_title(first);
    const bool is_shared =
        !title.empty() && std::ranges::all_of(all, [&](const auto& results) { return own_title(*results) == title; });
    const bool is_synthetic =
        std::ranges::any_of(all, [](const auto& results) { return results->record().value("synthetic", false); });
    return html_page(is_shared ? title : words(title_key), is_synthetic, html, words, report_mark);
}

}  // namespace peatvox
