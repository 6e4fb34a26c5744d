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
    Sample values;
    for (const Means& member : subject.means(column)) values.push_back(member(years));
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

/// One subject against the first: member by member if they pair up, or else each against the median of the first.
class Contrast {
public:
    Contrast(const Brief& brief, const Subject& other, const char* column) {
        const Subject& base = brief.subjects.front();
        const std::vector<Means> before = base.means(column);
        const std::vector<Means> after = other.means(column);
        const bool is_paired = are_paired(base, other) && before.size() == after.size();
        const Means median = [&base, column,
                              known = std::make_shared<std::map<std::pair<int, int>, double>>()](YearRange years) {
            const auto [entry, is_new] = known->try_emplace({years.first, years.last});
            if (is_new) entry->second = median_of(yearly(base, column, years));
            return entry->second;
        };
        for (std::size_t member = 0; member < after.size(); ++member)
            members_.emplace_back(brief, is_paired ? before[member] : median, after[member]);
    }

    [[nodiscard]] Contrast in_year(int year) const {
        Contrast own = *this;
        for (Figures& member : own.members_) member = member.in_year(year);
        return own;
    }
    [[nodiscard]] Sample each(const std::function<double(const Figures&)>& figure, double sign = 1) const {
        Sample values;
        for (const Figures& member : members_) values.push_back(sign * figure(member));
        return values;
    }
    [[nodiscard]] double median(const std::function<double(const Figures&)>& figure) const {
        return median_of(each(figure));
    }

private:
    std::vector<Figures> members_;
};

/// None unless both have it and it is worth giving.
std::optional<Contrast> on_peatland(const Brief& brief, const Subject& other) {
    const char* column = "peat_net_t_co2e";
    if (!brief.subjects.front().has_column(column) || !other.has_column(column)) return std::nullopt;
    const Contrast peat(brief, other, column);
    const double net = Contrast(brief, other, "net_t_co2e").median(&Figures::baseline);
    return differs_from_peat(net, peat.median(&Figures::baseline)) ? std::optional(peat) : std::nullopt;
}

std::string state_sentences(const Brief& brief, const Subject& subject) {
    const Words& words = brief.words;
    const Sample net = yearly(subject, "net_t_co2e", brief.years);
    const std::string measures = measures_text(subject.settings(), words);
    const std::optional<Contrast> peat = on_peatland(brief, subject);
    const bool has_processes = subject.summary.back().values.contains("oxidation_mm");
    return fmt::format(
        "{} {} {}",
        words("finding.emits", brief.subjects.size() > 1 ? "“" + subject.name + "”" : words("finding.area"),
              median_of(net), words.when(brief.years), band_of(net, words),
              Contrast(brief, subject, "net_t_co2e").median(&Figures::option_so_far), brief.so_far.first,
              brief.so_far.last) +
            (peat ? " " + words("finding.peat_emits", peat->median(&Figures::option)) : ""),
        words(has_processes ? "finding.sinks" : "finding.sinks_by_oxidation",
              median_of(yearly(subject, "oxidation_t_co2", brief.years)),
              median_of(yearly(subject, "area_ha", brief.years)),
              median_of(yearly(subject, "peat_area_ha", brief.years)),
              median_of(yearly(subject, "subsidence_mm", brief.years))),
        measures.empty() ? words("finding.no_measures") : words("finding.measures", measures));
}

std::string saving_sentences(const Brief& brief, const Subject& base, const Subject& other) {
    const Words& words = brief.words;
    const Contrast net(brief, other, "net_t_co2e");
    const double sign = net.median(&Figures::saved) < 0 ? -1 : 1;
    const Sample per_year = net.each(&Figures::saved, sign);
    const double in_all = net.median(&Figures::saved_so_far);
    const std::optional<Contrast> peat = on_peatland(brief, other);
    const std::string changes = changes_text(base.settings(), other.settings(), words);
    const bool has_band = are_paired(base, other);
    return fmt::format(
               "{} {} {}",
               words(changes.empty() ? "finding.same_settings" : "finding.changed", other.name, base.name, changes),
               words(sign > 0 ? "finding.saves" : "finding.adds", median_of(per_year), words.when(brief.years),
                     has_band ? band_of(per_year, words) : "", -sign * net.median(&Figures::change_percent)) +
                   (peat ? " " + words("finding.peat_change", words.signed_number(-peat->median(&Figures::saved)),
                                       words.signed_number(peat->median(&Figures::change_percent)))
                         : ""),
               words(in_all >= 0 ? "finding.saves_in_all" : "finding.adds_in_all", std::abs(in_all), brief.so_far.first,
                     brief.so_far.last)) +
           (has_band || !(base.results->is_ensemble() || other.results->is_ensemble())
                ? ""
                : " " + words("finding.unpaired"));
}

/// Empty unless these two differ in their drought.
std::string drought_paragraph(const Brief& brief, const Subject& other) {
    const Words& words = brief.words;
    const Subject& base = brief.subjects.front();
    const YearRange shared{brief.so_far.first, std::min(base.last_year(), other.last_year())};
    const auto year =
        Basis({base.scenario(), other.scenario()}, shared, brief.year, brief.options.takes_single_years).drought_year;
    if (!year) return "";
    const Contrast net = Contrast(brief, other, "net_t_co2e").in_year(*year);
    const Contrast sinking = Contrast(brief, other, "subsidence_mm").in_year(*year);
    const auto more = [&](const Contrast& own, double (Figures::*saved)() const) {
        return words.signed_number(-own.median(saved));
    };
    return html_tag(
        "p", words("finding.drought", *year, other.name, more(net, &Figures::saved),
                   words.signed_number(net.median(&Figures::change_percent)), more(sinking, &Figures::saved),
                   brief.so_far.first, more(net, &Figures::saved_so_far), more(sinking, &Figures::saved_so_far)));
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
    const Contrast net(brief, subject, "net_t_co2e");
    std::string text = words(brief.subjects.size() > 1 ? "finding.against" : "finding.against_itself",
                             words.signed_number(net.median(&Figures::change_on_first_percent)),
                             words.when(brief.first_years), base.name);
    if (const auto peat = on_peatland(brief, subject))
        text +=
            " " + words("finding.peat_percent", words.signed_number(peat->median(&Figures::change_on_first_percent)));
    if (brief.options.target.empty()) return text;
    const Target target = Target::parse(brief.options.target);
    const Sample shortfalls = net.each([&](const Figures& own) { return own.option() - target.goal(own.first()); });
    const double shortfall = median_of(shortfalls);
    text += " " + words(shortfall <= 0 ? "finding.met" : "finding.missed",
                        words.exact(target.change) + (target.is_percentage ? "\u00a0%" : " t"), std::abs(shortfall));
    if (shortfalls.size() > 1)
        text += " " + words("finding.members_met",
                            std::ranges::count_if(shortfalls, [](double own) { return own <= 0; }), shortfalls.size());
    return text;
}

}  // namespace

Brief::Brief(std::vector<Subject> all, const ReportOptions& asked)
    : subjects(std::move(all)), options(asked), words(asked.language) {
    year = asked.year;
    std::vector<Timeline> timelines;
    YearRange shared{0, 9999};
    for (const Subject& subject : subjects) {
        timelines.emplace_back(subject.scenario());
        shared = {std::max(shared.first, subject.summary.front().year), std::min(shared.last, subject.last_year())};
    }
    if (year == 0) year = shared.last;
    if (shared.count() < 1) throw InputError("these results have no year in common. Report on each alone.");
    if (year < shared.first || year > shared.last)
        throw InputError(fmt::format("--year {}: the results cover {} to {}. Choose one of those.", year, shared.first,
                                     shared.last));
    static_cast<Basis&>(*this) = Basis(timelines, shared, year, options.takes_single_years);
}

std::string weather_sentence(const std::string& weather, const Words& words) {
    return words.has("years." + weather) ? " " + words("years." + weather) : "";
}

std::string finding_section(const Brief& brief) {
    const Words& words = brief.words;
    const Subject& base = brief.subjects.front();
    std::string html = "<section class=\"finding\">" + html_tag("h2", words("report.finding"));
    for (const Subject& other : std::span(brief.subjects).subspan(1))
        html += html_tag("p", saving_sentences(brief, base, other) + " " + target_sentences(brief, other) +
                                  supply_sentence(brief, base, other)) +
                drought_paragraph(brief, other);
    const bool is_judged =
        brief.subjects.size() == 1 && (brief.years != brief.first_years || !brief.options.target.empty());
    html += html_tag("p", state_sentences(brief, base) + (is_judged ? " " + target_sentences(brief, base) : ""));
    std::string notes = words("finding.net") + weather_sentence(brief.weather_name(), words);
    if (brief.options.target.empty()) notes += " " + words("finding.guide_lines");
    return html + html_tag("p", notes, "note") + "</section>\n";
}

}  // namespace peatvox
