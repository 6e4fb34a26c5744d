#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/report/sections.hpp"
#include "base/percentile.hpp"
#include "host/studies/target.hpp"

namespace peatvox {
namespace {

using Sample = std::vector<double>;  ///< a value for each member

double percentile_of(Sample values, double percent) {
    std::ranges::sort(values);
    return percentile_of_sorted(values, percent);
}

double median_of(const Sample& values) {
    return percentile_of(values, 50);
}

/// Empty for one value.
std::string band_of(const Sample& values, const Words& words) {
    return values.size() < 2 ? "" : " " + words("finding.band", percentile_of(values, 5), percentile_of(values, 95));
}

Sample yearly(const Subject& subject, const char* column, YearRange years) {
    Sample values = subject.sums(column, years);
    for (double& value : values) value /= years.count();
    return values;
}

/// Whether each member of one has the draws of the same member of the other.
bool are_paired(const Subject& a, const Subject& b) {
    const auto draws = [](const Subject& subject) {
        nlohmann::json varied = subject.results->record()["scenario"].value("ensemble", nlohmann::json::object());
        varied.erase("sweep");
        return varied;
    };
    return a.results->is_ensemble() == b.results->is_ensemble() && draws(a) == draws(b);
}

/// Member by member if they pair up, or else each against the median of the first.
Sample reference_for(const Sample& first, const Sample& other, bool is_paired) {
    return is_paired && first.size() == other.size() ? first : Sample(other.size(), median_of(first));
}

std::string state_sentences(const Brief& brief, const Subject& subject) {
    const Words& words = brief.words;
    const Sample net = yearly(subject, "net_t_co2e", brief.years);
    const std::string measures = measures_text(subject.settings(), words);
    const bool has_processes = subject.summary.back().values.contains("oxidation_mm");
    return fmt::format(
        "{} {} {}",
        words("finding.emits", brief.subjects.size() > 1 ? "“" + subject.name + "”" : words("finding.area"),
              median_of(net), words.when(brief.years), band_of(net, words),
              median_of(subject.sums("net_t_co2e", brief.so_far)), brief.so_far.first, brief.so_far.last),
        words(has_processes ? "finding.sinks" : "finding.sinks_by_oxidation",
              median_of(yearly(subject, "oxidation_t_co2", brief.years)),
              median_of(yearly(subject, "area_ha", brief.years)),
              median_of(yearly(subject, "peat_area_ha", brief.years)),
              median_of(yearly(subject, "subsidence_mm", brief.years))),
        measures.empty() ? words("finding.no_measures") : words("finding.measures", measures));
}

std::string saving_sentences(const Brief& brief, const Subject& base, const Subject& other) {
    const Words& words = brief.words;
    const auto saved = [&](YearRange years, double scale) {
        const Sample after = other.sums("net_t_co2e", years);
        Sample values = reference_for(base.sums("net_t_co2e", years), after, are_paired(base, other));
        std::ranges::transform(values, after, values.begin(), [&](double a, double b) { return (a - b) * scale; });
        return values;
    };
    const double sign = median_of(saved(brief.years, 1)) < 0 ? -1 : 1;
    const Sample per_year = saved(brief.years, sign / brief.years.count());
    const double in_all = median_of(saved(brief.so_far, 1));
    const std::string changes = changes_text(base.settings(), other.settings(), words);
    const bool has_band = are_paired(base, other);
    return fmt::format(
               "{} {} {}",
               words(changes.empty() ? "finding.same_settings" : "finding.changed", other.name, base.name, changes),
               words(sign > 0 ? "finding.saves" : "finding.adds", median_of(per_year), words.when(brief.years),
                     has_band ? band_of(per_year, words) : "",
                     100 * median_of(per_year) / std::abs(median_of(yearly(base, "net_t_co2e", brief.years)))),
               words(in_all >= 0 ? "finding.saves_in_all" : "finding.adds_in_all", std::abs(in_all), brief.so_far.first,
                     brief.so_far.last)) +
           (has_band || !(base.results->is_ensemble() || other.results->is_ensemble())
                ? ""
                : " " + words("finding.unpaired"));
}

/// Empty unless both have ditches.
std::string supply_sentence(const Brief& brief, const Subject& base, const Subject& other) {
    const char* column = "summer_supply_m3";
    if (!base.has_column(column) || !other.has_column(column)) return "";
    return " " + brief.words("finding.supply", median_of(yearly(other, column, brief.years)),
                             median_of(yearly(base, column, brief.years)), brief.words.when(brief.years));
}

std::string target_sentences(const Brief& brief, const Subject& subject) {
    const Words& words = brief.words;
    const Subject& base = brief.subjects.front();
    const Sample net = yearly(subject, "net_t_co2e", brief.years);
    const Sample first = reference_for(yearly(base, "net_t_co2e", brief.first_years), net, are_paired(base, subject));
    Sample percents;
    for (std::size_t member = 0; member < net.size(); ++member)
        percents.push_back(100 * (net[member] - first[member]) / std::abs(first[member]));
    std::string text = words(brief.subjects.size() > 1 ? "finding.against" : "finding.against_itself",
                             words.signed_number(median_of(percents)), words.when(brief.first_years), base.name);
    if (brief.options.target.empty()) return text;
    const Target target = Target::parse(brief.options.target);
    Sample shortfalls;
    for (std::size_t member = 0; member < net.size(); ++member)
        shortfalls.push_back(net[member] - target.goal(first[member]));
    const double shortfall = median_of(shortfalls);
    text += " " + words(shortfall <= 0 ? "finding.met" : "finding.missed",
                        words.exact(target.change) + (target.is_percentage ? "\u00a0%" : " t"), std::abs(shortfall));
    if (net.size() > 1)
        text += " " + words("finding.members_met",
                            std::ranges::count_if(shortfalls, [](double own) { return own <= 0; }), net.size());
    return text;
}

}  // namespace

Brief::Brief(std::vector<Subject> all, const ReportOptions& asked)
    : subjects(std::move(all)), options(asked), words(asked.language), year(asked.year) {
    const auto timeline_of = [](const Subject& subject) {
        return Timeline(Scenario::from_record(subject.results->record()["scenario"]));
    };
    Timeline timeline = timeline_of(subjects.front());
    YearRange shared{0, 9999};
    for (const Subject& subject : subjects) {
        timeline = timeline.joined(timeline_of(subject));
        shared = {std::max(shared.first, subject.summary.front().year), std::min(shared.last, subject.last_year())};
    }
    if (year == 0) year = shared.last;
    if (shared.count() < 1) throw InputError("these results have no year in common. Report on each alone.");
    if (year < shared.first || year > shared.last)
        throw InputError(fmt::format("--year {}: the results cover {} to {}. Choose one of those.", year, shared.first,
                                     shared.last));
    timeline.period = shared;
    if (options.takes_single_years) timeline.cycle_years = 1;
    years = timeline.years_for(year, shared.first);
    const int first_year = timeline.is_whole_cycle(years) ? subjects.front().summary.front().year : years.first;
    first_years = {first_year, first_year + years.count() - 1};
    so_far = {shared.first, year};
}

std::string finding_section(const Brief& brief) {
    const Words& words = brief.words;
    const Subject& base = brief.subjects.front();
    std::string html = "<section class=\"finding\">" + html_tag("h2", words("report.finding"));
    for (const Subject& other : std::span(brief.subjects).subspan(1))
        html += html_tag("p", saving_sentences(brief, base, other) + " " + target_sentences(brief, other) +
                                  supply_sentence(brief, base, other));
    const bool is_judged =
        brief.subjects.size() == 1 && (brief.years != brief.first_years || !brief.options.target.empty());
    html += html_tag("p", state_sentences(brief, base) + (is_judged ? " " + target_sentences(brief, base) : ""));
    std::string notes = words("finding.net");
    if (brief.years.count() > 1) notes += " " + words("finding.weather");
    if (brief.options.target.empty()) notes += " " + words("finding.guide_lines");
    return html + html_tag("p", notes, "note") + "</section>\n";
}

}  // namespace peatvox
