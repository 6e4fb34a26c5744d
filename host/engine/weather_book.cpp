#include "host/engine/weather_book.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace peatvox {

const WeatherChoice& WeatherBook::climate_in(int calendar_year) {
    if (const auto known = climates_.find(calendar_year); known != climates_.end()) return known->second;
    const auto half_year = [&](int kind) {
        return static_cast<float>(settings_.weather_factors[kind].at(calendar_year));
    };
    WeatherChoice factors{0, half_year(0), half_year(1), half_year(2), half_year(3)};
    for (int season = 0; season < 4; ++season) {
        factors.season_rain[season] = static_cast<float>(1 + changes_.rain_percent[season].at(calendar_year) / 100);
        factors.season_evaporation[season] =
            static_cast<float>(1 + changes_.evaporation_percent[season].at(calendar_year) / 100);
    }
    return climates_[calendar_year] = factors;
}

const WeatherBook::Year& WeatherBook::at(std::size_t station, int measured_year, int calendar_year) {
    const WeatherChoice& factors = climate_in(calendar_year);
    const auto [entry, is_new] = years_.try_emplace({station, measured_year, std::bit_cast<FactorBits>(factors)});
    if (!is_new) return entry->second;
    const Record& record = record_of(station, measured_year);
    const WeatherYear& measured = record.weather;
    Year& year = entry->second = {add_choice(record.number, factors), days_in_year(measured_year), measured.mean_c, 0};
    double deficit_mm = 0;  // KNMI's: from 1 April to 30 September, and never below zero
    for (int day = first_summer_day(year.days); day < first_autumn_day(year.days); ++day) {
        deficit_mm =
            std::max(deficit_mm + 1000 * (measured.evaporation_m[day] * evaporation_factor(factors, day, year.days) -
                                          measured.rain_m[day] * rain_factor(factors, day, year.days)),
                     0.0);
        year.deficit_mm = std::max(year.deficit_mm, deficit_mm);
    }
    return year;
}

const WeatherBook::Record& WeatherBook::record_of(std::size_t station, int year) {
    if (const auto known = records_.find({station, year}); known != records_.end()) return known->second;
    Record record{static_cast<std::uint32_t>(forcing_.records.size())};
    try {
        record.weather = water_.stations->at(station).whole_year(year, reporter_);
    } catch (const InputError& error) {
        const auto& dry_year = settings_.replay.drought_weather_year;
        if (dry_year.value != year) throw;
        const std::string cause = error.what();
        throw InputError(fmt::format("{} is {}, which the weather lacks. Choose a year that it has, or supply one. {}",
                                     dry_year.place.text, year, cause.substr(0, cause.find(" Supply "))));
    }
    WeatherRecord& days = forcing_.records.emplace_back(WeatherRecord{days_in_year(year)});
    std::copy_n(record.weather.rain_m.begin(), days.days, days.rain_m);
    std::copy_n(record.weather.evaporation_m.begin(), days.days, days.evaporation_m);
    return records_[{station, year}] = std::move(record);
}

std::uint32_t WeatherBook::add_choice(std::uint32_t record, WeatherChoice choice) {
    choice.record = record;
    forcing_.weather_choices.push_back(choice);
    DailyWeather& weather = forcing_.weather.emplace_back();
    for (int period = 0; period < periods_per_year; ++period)
        apply_climate(forcing_.records[record], choice, period, weather);
    return forcing_.weather.size() - 1;
}

}  // namespace peatvox
