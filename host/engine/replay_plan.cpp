#include "host/engine/replay_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace peatvox {
namespace {

constexpr int years_between_knots = 12;
constexpr float most_climate_between_knots_m = 0.05F;
/// A tenth less rain or more evaporation does about as much as ditches that are 5 cm lower.
constexpr float metres_per_factor = 0.5F;
constexpr int most_slots = 16;

/// On rain and on evaporation, in each stretch of the year that has factors of its own.
std::vector<float> factors_of(const WeatherChoice& climate) {
    std::vector<float> factors;
    for (const int day : {15, 75, 120, 200, 260, 300}) {
        factors.push_back(rain_factor(climate, day, 365));
        factors.push_back(evaporation_factor(climate, day, 365));
    }
    return factors;
}

/// From the point at this share of the way between two sets of factors.
float distance_m(const std::vector<float>& factors, const std::vector<float>& from, const std::vector<float>& to,
                 float share) {
    float most = 0;
    for (std::size_t at = 0; at < factors.size(); ++at)
        most = std::max(most, std::abs(factors[at] - std::lerp(from[at], to[at], share)));
    return most * metres_per_factor;
}

/// All of a year's forcing that its water follows, but for the two levels.
std::array<float, 4> drains_of(const YearForcing& year) {
    return {year.infiltration.keep, year.infiltration.add, year.pressure_depth_m.keep, year.pressure_depth_m.add};
}

}  // namespace

ReplayPlan::ReplayPlan(const ForcingSettings& settings, const Site& site, WeatherBook& weather, Forcing& forcing)
    : settings_(settings), site_(site), weather_(weather), forcing_(forcing) {
    if (settings.replay.is_normal.value) place_knots();
}

void ReplayPlan::place_knots() {
    const bool has_climate = forcing_.parameters.mode == WaterMode::ditch;
    std::vector<std::vector<float>> factors;
    for (int index = 0; index < forcing_.year_count + years_between_knots; ++index) {
        factors.push_back(has_climate ? factors_of(weather_.climate_in(settings_.period.start_year + index))
                                      : std::vector<float>());
        const std::vector<float>& before = factors[std::max(index - 1, 0)];
        climate_m_.push_back((index > 0 ? climate_m_.back() : 0) + distance_m(factors.back(), before, before, 0));
    }
    const auto is_straight = [&](int from, int to) {
        constexpr float most_bend_m = 2e-4F;
        for (int index = from + 1; index < to; ++index) {
            const float share = static_cast<float>(index - from) / static_cast<float>(to - from);
            if (distance_m(factors[index], factors[from], factors[to], share) > most_bend_m) return false;
        }
        return climate_m_[to] - climate_m_[from] <= most_climate_between_knots_m;
    };
    for (knots_ = {0}; knots_.back() < forcing_.year_count - 1;) {
        int next = knots_.back() + years_between_knots;
        while (next > knots_.back() + 1 && !is_straight(knots_.back(), next)) --next;
        knots_.push_back(next);
    }
}

const ReplayPlan::Passes& ReplayPlan::passes_for(const std::vector<int>& measured, int calendar_year,
                                                 std::optional<std::size_t> station) {
    std::vector<WeatherPass> passes;
    std::vector<double> means_c;
    std::vector<std::uint32_t> key{station ? 1U : 0U};
    for (const int year : measured) {
        const WeatherBook::Year* days = station ? &weather_.at(*station, year, calendar_year) : nullptr;
        passes.push_back({days != nullptr ? days->choice : 0, site_.series ? site_.series->index_of_year(year) : 0, 1});
        means_c.push_back(days != nullptr ? days->mean_c : settings_.temperature.mean_c);
        key.push_back(days != nullptr ? days->choice : year);
    }
    const auto [entry, is_new] = passes_.try_emplace(key);
    if (!is_new) return entry->second;
    Temperature temperature{std::reduce(means_c.begin(), means_c.end()) / static_cast<double>(means_c.size()), 1};
    for (std::size_t at = 0; at < passes.size(); ++at) {
        passes[at].decay_factor =
            static_cast<float>(std::pow(settings_.temperature.q10, (means_c[at] - temperature.mean_c) / 10));
        temperature.most_decay_factor = std::max(temperature.most_decay_factor, passes[at].decay_factor);
    }
    entry->second = {static_cast<std::uint32_t>(forcing_.passes.size()), temperature};
    forcing_.passes.insert(forcing_.passes.end(), passes.begin(), passes.end());
    return entry->second;
}

ReplayPlan::Temperature ReplayPlan::give_weather(YearForcing& year, int index, const Source& source) {
    if (forcing_.parameters.mode == WaterMode::seasonal) return {settings_.temperature.mean_c, 1};
    const int start_year = settings_.period.start_year;
    const std::vector<int> measured = settings_.replay.years_for(start_year + index, *source.listed);
    Temperature temperature{settings_.temperature.mean_c, 1};
    if (site_.series) year.series_year = site_.series->index_of_year(measured.front());
    if (source.station) {
        const WeatherBook::Year& days = weather_.at(*source.station, measured.front(), start_year + index);
        year.weather = days.choice;
        year.days = days.days;
        temperature.mean_c = days.mean_c;
    }
    if (!climate_m_.empty()) year.normal.climate_m = climate_m_[index];
    if (measured.size() == 1) return temperature;

    const auto ahead = std::ranges::lower_bound(knots_, index);
    const Passes& own = passes_for(measured, start_year + index, source.station);
    year.normal = {.pass_count = static_cast<int>(measured.size()),
                   .first_pass = own.first,
                   .ahead_pass = passes_for(measured, start_year + *ahead, source.station).first,
                   .climate_m = climate_m_[index],
                   .ahead_climate_m = climate_m_[*ahead],
                   .behind_climate_m = climate_m_[index > 0 ? *(ahead - 1) : 0],
                   .years_ahead = static_cast<float>(*ahead - index)};
    forcing_.parameters.most_passes = std::max(forcing_.parameters.most_passes, year.normal.pass_count);
    return own.temperature;
}

void ReplayPlan::link_years(std::span<YearForcing> years, std::span<const Source> sources, double temperature_factor) {
    if (forcing_.parameters.mode == WaterMode::seasonal) return;
    std::optional<std::size_t> last;
    for (std::size_t index = 0; index < years.size(); ++index) {
        YearForcing& year = years[index];
        if (year.is_submerged || year.normal.pass_count == 1) continue;
        // The loss is not quite in proportion to the decay constant. This keeps the error under 0.3 %.
        year.normal.decay_slack = static_cast<float>(0.006 / std::max(year.decay_per_year * temperature_factor, 0.024));
        year.keeps_anchors =
            last && *sources[*last].listed == *sources[index].listed && drains_of(years[*last]) == drains_of(year);
        year.follows_normal = year.keeps_anchors && last == index - 1;
        last = index;
    }
    assign_slots(years);
}

void ReplayPlan::assign_slots(std::span<YearForcing> years) {
    // Levels that do not follow the land's own subsidence never come again.
    if (site_.water->level_area_count > 0) return;
    const bool has_indexation_map = !site_.water->indexation.values.empty() || forcing_.parameters.has_yearly_maps;
    using Key = std::tuple<std::uint32_t, int, float, std::array<float, 4>>;
    std::map<Key, YearForcing*> first_with;
    int slots = 0;
    for (YearForcing& year : years) {
        const bool may_follow_land =
            has_indexation_map || site_.water->indexation.constant * year.indexation.keep + year.indexation.add == 1;
        if (year.is_submerged || year.normal.pass_count > 1 || !may_follow_land) continue;
        const auto [entry, is_new] =
            first_with.try_emplace({year.weather, year.series_year, year.decay_per_year, drains_of(year)}, &year);
        if (is_new) continue;
        if (entry->second->slot < 0 && slots < most_slots) entry->second->slot = slots++;
        year.slot = entry->second->slot;
        year.is_slot_filled = year.slot >= 0;
    }
    forcing_.parameters.slots = std::max(forcing_.parameters.slots, slots);
}

}  // namespace peatvox
