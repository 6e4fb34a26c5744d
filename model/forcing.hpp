#pragma once

#include <cstdint>
#include <vector>

#include "model/portable.hpp"

namespace peatvox {

inline constexpr float days_per_year = 365.25F;
inline constexpr float calibrated_depth_m = 0.8F;  ///< past this mean water depth the model extrapolates
inline constexpr float small_decay = 0.2F;
inline constexpr float water_weight_n_m3 = 9810.0F;

enum class WaterMode : std::uint8_t { seasonal, ditch, series };
enum class Infiltration : std::uint8_t { none, passive, pressure };

/// Daily water depths are summed up in this many periods of about ten days.
inline constexpr int periods_per_year = 36;

/// First day (from 0) of a period in a year of `days` days.
PEATVOX_FUNCTION int period_start(int period, int days) {
    return period * days / periods_per_year;
}

/// April to September.
PEATVOX_FUNCTION bool is_summer(int day, int days) {
    return day >= days - 275 && day < days - 92;
}

/// The temperature factor is a polynomial in depth, with the short form wherever that is accurate enough.
inline constexpr int short_temperature_terms = 4;
inline constexpr int long_temperature_terms = 10;

/// What all columns and years of a run share. The defaults live in the table of scenario keys.
struct Parameters {
    WaterMode mode{};
    int samples{};  ///< water depths per year
    int temperature_terms{};
    float aeration_length_m{};
    float max_depth_m{};
    float floor_per_mineral{};  ///< organic mass that never oxidises, per kg of mineral mass
    float t_co2_ha_per_kg_m2{};
    float thinning_midpoint{};
    float thinning_width{};
    float rich_per_mineral{};  ///< organic per mineral mass from which all lost volume shows
    float damp_depth_m{};
    float dry_depth_m{};
    float damp_n2o_share{};
    float drained_depth_m{};
    float specific_yield{};
    float drain_resistance_days{};
    float full_evaporation_m{};
    float no_evaporation_m{};
    float level_percentile{};  ///< negative: the mean
    float ripe_n{};
    float ripening_per_year{};  ///< share of the way to `ripe_n` that dry clay goes in a year
    float fill_dry_n_m3{};
    float fill_submerged_n_m3{};
    bool atlantis_law{};
    bool consolidation{};
    bool shrinkage{};
    bool extended{};  ///< layers carry the fields of the processes beyond plain oxidation
};

/// Turns a column's own value into this year's: value * keep + add.
struct Adjustment {
    float keep = 1;
    float add = 0;
};

struct WeatherDay {
    float rain_m;
    float evaporation_m;
};

/// One year for one group of columns that share their measures and weather station.
struct YearForcing {
    Adjustment raise_m, indexation, drought_drop_m, summer_depth_m, winter_depth_m, infiltration, pressure_depth_m;
    float decay_per_year = 0;  ///< the decay constant at this year's mean temperature
    std::uint32_t first_weather_day = 0;
    int days = 365;
    int series_year = 0;
    bool decays_slowly = false;  ///< no layer can pass `small_decay`
    bool is_first = false;       ///< the column's first year as land
    bool is_submerged = false;
    bool places_fill = false;
};

struct ForcingView {
    Parameters parameters;
    int year_count;
    const YearForcing* years;
    const WeatherDay* weather;
    const float* dryness;
    const float* temperature;
};

struct Forcing {
    Parameters parameters;
    int year_count = 0;
    std::vector<YearForcing> years;  ///< [group][year]
    std::vector<WeatherDay> weather;
    std::vector<float> dryness;      ///< [sample]: 0 at the highest seasonal level, 1 at the lowest
    std::vector<float> temperature;  ///< [common, leap year][sample][term], each sample's weight included

    [[nodiscard]] ForcingView view() const {
        return {parameters, year_count, years.data(), weather.data(), dryness.data(), temperature.data()};
    }
};

}  // namespace peatvox
