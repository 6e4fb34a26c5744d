#include "host/studies/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/scenario/edits.hpp"
#include "io/scenario/replay_settings.hpp"

namespace peatvox {
namespace {

/// One entry for each year; empty without a drought.
std::vector<std::string> droughts_in(const Timeline& run, YearRange years) {
    std::vector<std::string> found;
    for (int year = years.first; year <= years.last; ++year)
        found.push_back(run.droughts.contains(year) ? run.droughts.at(year) : "");
    return found;
}

/// Its very first, if a drought is never that long away.
YearRange first_without_drought(const Timeline& run, int count) {
    for (int first = run.period.first; first + count - 1 <= run.period.last; ++first) {
        if (run.droughts.lower_bound(first) == run.droughts.lower_bound(first + count))
            return {first, first + count - 1};
    }
    return {run.period.first, run.period.first + count - 1};
}

Basis::Weather weather_of(const Timeline& all, YearRange years, bool takes_single_years) {
    using enum Basis::Weather;
    if (all.cycle_years == 1) return all.has_normal_years ? normal : steady;
    if (takes_single_years) return single;
    return all.is_whole_cycle(years) ? cycle : calendar;
}

}  // namespace

Scenario as_studied(const Scenario& scenario, bool takes_single_years) {
    return takes_single_years ? in_sequence(scenario) : in_normal_years(scenario);
}

Basis::Basis(const std::vector<Timeline>& runs, YearRange shared, int asked_year, bool takes_single_years, int earliest)
    : year(asked_year), so_far{shared.first, asked_year} {
    const Timeline& base = runs.front();
    Timeline all = base;
    for (const Timeline& run : runs) all = all.joined(run);
    all.period = shared;
    years = takes_single_years ? YearRange{year, year} : all.years_for(year, std::clamp(earliest, shared.first, year));
    weather = weather_of(all, years, takes_single_years);
    first_years = weather == Weather::calendar ? years : first_without_drought(base, years.count());
    has_changing_measures_ = all.changes_within(years);
    for (const Timeline& run : runs) {
        has_unlike_years |=
            weather != Weather::steady || (!run.droughts.empty() && std::ssize(run.droughts) < run.period.count());
        has_other_weather_ |= run.weather != base.weather;
        has_other_drought_than_first_ |=
            !std::ranges::is_permutation(droughts_in(run, years), droughts_in(base, first_years));
        for (int at = shared.first; at <= years.last; ++at) {
            const bool is_nearer = !drought_year || std::abs(at - year) < std::abs(*drought_year - year);
            if (is_nearer && droughts_in(run, {at, at}) != droughts_in(base, {at, at})) drought_year = at;
        }
    }
}

Basis::Basis(const Scenario& studied, int asked_year, bool takes_single_years, int earliest)
    : Basis({without_measures(studied), studied}, {studied.start_year(), studied.integer("end_year")}, asked_year,
            takes_single_years, earliest) {}

const char* Basis::weather_name() const {
    constexpr std::array names{"steady", "normal", "single", "cycle", "calendar"};
    return names.at(static_cast<std::size_t>(weather));
}

std::string Basis::weather_note() const {
    constexpr std::array notes{
        "", "Years without a drought are normal years, each of which stands for all the listed years of weather.\n",
        "These are single years, each with its own weather.\n",
        "Years are averaged over a whole cycle of the weather, so that it decides nothing; --single-year does not.\n",
        "The weather does not repeat, so both sides are averaged over the same years; --single-year does not.\n"};
    return notes.at(static_cast<std::size_t>(weather));
}

std::vector<std::string> Basis::warnings(bool has_target) const {
    std::vector<std::string> found;
    if (has_changing_measures_) found.push_back(changing_measures_warning(years));
    if (has_other_weather_)
        found.emplace_back("the two sides have different weather, which is part of their difference.");
    if (has_target && has_other_drought_than_first_)
        found.push_back(
            fmt::format("the target is judged {}, with a drought or weather unlike that {}, which it is set against. "
                        "The difference counts in full.",
                        years.when(), first_years.when()));
    return found;
}

Figures Figures::in_year(int year) const {
    Basis own = basis_;
    own.year = own.so_far.last = year;
    own.years = {year, year};
    return {own, baseline_, option_};
}

double Figures::percent_change(double value, double before) {
    return 100 * (value - before) / std::abs(before);
}

bool differs_from_peat(double net_t_co2e, double peat_net_t_co2e) {
    constexpr double least_share = 0.005;  // three digits are shown
    return peat_net_t_co2e != 0 && std::abs(net_t_co2e - peat_net_t_co2e) > least_share * std::abs(net_t_co2e);
}

}  // namespace peatvox
