#include "io/files/units.hpp"

#include <fmt/format.h>
#include <udunits2.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/files/bundled_data.hpp"

namespace peatvox {
namespace {

using Unit = std::unique_ptr<ut_unit, decltype(&ut_free)>;

Unit parsed_unit(const std::string& text) {
    static const ut_system* const system = [] {
        ut_set_error_message_handler(ut_ignore);
        const std::string bundled = bundled_data("udunits/udunits2.xml");
        return ut_read_xml(bundled.empty() ? nullptr : bundled.c_str());
    }();
    if (system == nullptr)
        throw std::runtime_error("UDUNITS-2 cannot find its table of units. Install libudunits2-data.");
    return {ut_parse(system, text.c_str(), UT_UTF8), ut_free};
}

/// Dutch and loose spellings. UDUNITS takes "a" for an area, and knows no "y".
std::string usual_word(const std::string& word) {
    static const std::map<std::string, std::string> usual{
        {"dag", "day"},   {"dagen", "day"}, {"etmaal", "day"},  {"jaar", "year"},
        {"jr", "year"},   {"j", "year"},    {"y", "year"},      {"a", "year"},
        {"yrs", "year"},  {"uur", "hour"},  {"maand", "month"}, {"procent", "percent"},
        {"n", "N"},       {"kn", "kN"},     {"k", "K"},         {"ha", "hectare"},
        {"degc", "degC"}, {"oc", "degC"},   {"c", "degC"},      {"degf", "degF"},
        {"degk", "K"},    {"ton", "t"}};
    const auto found = usual.find(word);
    return found == usual.end() ? word : found->second;
}

bool take_out(std::string& text, std::initializer_list<std::string_view> phrases) {
    for (const std::string_view phrase : phrases) {
        if (const std::size_t at = text.find(phrase); at != std::string::npos) {
            text.replace(at, phrase.size(), " ");
            return true;
        }
    }
    return false;
}

}  // namespace

std::string unit_in_lower_case(std::string_view text) {
    // In capitals throughout, nobody can tell which is meant.
    static const std::map<std::string_view, const char*> spelled_out{
        {"Mg", "megagram"},  {"Gg", "gigagram"},          {"Tg", "teragram"},
        {"Mt", "teragram"},  {"MN", "meganewton"},        {"Ml", "megaliter"},
        {"ML", "megaliter"}, {"MG", "mega_or_milligram"}, {"MT", "mega_or_metric_ton"}};
    std::string lower;
    for (std::size_t at = 0; at < text.size();) {
        std::size_t end = at;
        while (end < text.size() && std::isalpha(static_cast<unsigned char>(text[end])) != 0) ++end;
        const std::string_view word = text.substr(at, std::max<std::size_t>(end - at, 1));
        const auto found = spelled_out.find(word);
        lower += found == spelled_out.end() ? lower_case(word) : found->second;
        at += word.size();
    }
    return lower;
}

DeclaredUnit::DeclaredUnit(std::string_view text) {
    std::string rest = unit_in_lower_case(text);
    if (take_out(rest, {"positive up"})) direction = Direction::up;
    if (take_out(rest, {"positive down"})) direction = Direction::down;
    if (take_out(rest, {"nap", "n.a.p.", "amsl", "msl", "sea level"})) datum = Datum::nap;
    if (take_out(rest, {"maaiveld", "mv", "ground level", "surface level", "surface", "ground"}))
        datum = Datum::surface;
    if (datum != Datum::unsaid) {
        if (take_out(rest, {"below", "onder", "beneden", "-"})) direction = Direction::down;
        if (take_out(rest, {"above", "boven", "+"})) direction = Direction::up;
        while (take_out(rest, {"t.o.v.", "t.o.v", "tov", "w.r.t.", "relative to", "mean", "the", "(", ")", "_"}))
            continue;
    }
    take_out(rest, {"\xC2\xB0", "degrees_", "degree_", "degrees ", "deg "});
    rest = trimmed(rest);
    for (const char* none : {"-", "none", "unitless", "dimensionless", "fraction", "fractie"}) {
        if (rest == none) rest = "1";
    }
    if (rest == "unknown" || rest == "onbekend") rest.clear();
    for (std::size_t at = 0; at < rest.size();) {
        const std::size_t end = std::min(rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz", at), rest.size());
        unit += end > at ? usual_word(rest.substr(at, end - at)) : rest.substr(at, 1);
        at = std::max(end, at + 1);
    }
}

std::optional<Conversion> conversion(const DeclaredUnit& from, std::string_view wanted) {
    const std::vector<std::string> choices = split(wanted, '|');
    if (from.unit.empty() || from.unit == choices.front()) return Conversion{};
    // Reading UDUNITS's table takes longer than a small run.
    static const std::map<std::string, double> metres{{"m", 1}, {"cm", 0.01}, {"mm", 0.001}};
    for (const std::string& choice : choices) {
        if (metres.contains(from.unit) && metres.contains(choice))
            return Conversion{metres.at(from.unit) / metres.at(choice)};
    }
    // Its parser has no guard against huge powers, dates and logarithms.
    constexpr std::size_t most_letters = 60;
    if (from.unit.size() > most_letters || from.unit.find_first_of("(@:") != std::string::npos) return std::nullopt;

    static std::mutex one_at_a_time;
    const std::lock_guard guard(one_at_a_time);
    const Unit given = parsed_unit(from.unit);
    for (const std::string& choice : choices) {
        const Unit target = parsed_unit(choice);
        if (!given || ut_are_convertible(given.get(), target.get()) == 0) continue;
        const Unit ratio(ut_divide(given.get(), target.get()), ut_free);
        if (ut_is_dimensionless(ratio.get()) == 0)
            continue;  // UDUNITS would also turn days per metre into metres per day
        const std::unique_ptr<cv_converter, decltype(&cv_free)> converter(ut_get_converter(given.get(), target.get()),
                                                                          cv_free);
        if (!converter) continue;
        const double offset = cv_convert_double(converter.get(), 0);
        const double factor = cv_convert_double(converter.get(), 1) - offset;
        if (std::isnormal(factor) && factor > 0) return Conversion{factor, offset};
    }
    return std::nullopt;
}

double factor_to(std::string_view wanted, const std::string& declared, const std::string& subject) {
    const auto found = conversion(DeclaredUnit(declared), wanted);
    if (found && found->offset == 0) return found->factor;
    const std::string unit = split(wanted, '|').front();
    throw InputError(fmt::format(
        "{} has the unit {}, which cannot be converted to {}. Check that it is the right variable, and mend its unit.",
        subject, in_quotes(declared), unit == "1" ? "a share" : unit));
}

TimeUnit::TimeUnit(const std::string& units, const std::string& calendar, const std::string& subject) {
    const std::string text = lower_case(units);
    const std::string kind = lower_case(calendar);
    const std::size_t since = text.find(" since ");
    const auto step = conversion(DeclaredUnit(text.substr(0, since)), "day");
    const bool is_mixed = kind.empty() || kind == "standard" || kind == "gregorian";
    constexpr double longest_days = 7;  // months and years have no one length
    if (since == std::string::npos || !step || step->factor > longest_days ||
        !(is_mixed || kind == "proleptic_gregorian")) {
        throw InputError(fmt::format(
            "{}: time has units {} and calendar {}. Save it as \"days since 2000-01-01\" on the standard calendar.",
            subject, in_quotes(units), in_quotes(calendar)));
    }
    days_each = step->factor;
    DateColumn epoch;
    epoch.add(text.substr(since + 7), subject);
    const Day day = epoch.days().front();
    const int year = year_of(day - 59);  // counted from March, as the leap day ends it
    epoch_days = day + (is_mixed && day < day_of(1582, 10, 15) ? year / 100 - year / 400 - 2 : 0);  // a Julian date
    const std::size_t colon = text.find(':', since + 9);
    if (colon == std::string::npos) return;
    const auto two_digits = [&](std::size_t at) { return parse_number(trimmed(text.substr(at, 2))).value_or(0); };
    epoch_days += two_digits(colon - 2) / 24 + two_digits(colon + 1) / 1440;
}

}  // namespace peatvox
