// One year of water depths, left in the sample rows in aeration lengths. No include guard: see all.hpp.

template <class Real>
struct WaterYear {
    Real mean_m;
    Real deepest_m;
};

template <class Real>
PEATVOX_FUNCTION void add_sample(WaterYear<Real>& water, Lanes<Real> columns, int sample, Real depth_m, float weight,
                                 const Parameters& p) {
    columns.set(column::first_sample + sample, depth_m * Real(1 / p.aeration_length_m));
    water.mean_m = mul_add(depth_m, Real(weight), water.mean_m);
    water.deepest_m = greater(water.deepest_m, depth_m);
}

/// The days of two neighbouring periods.
template <class Real>
struct PeriodPair {
    Real first_sum_m, second_sum_m, sum_of_squares_m2;

    /// Aeration bends at the water table, so plain means would lose 2 % of the oxidation. These two depths have the
    /// days' mean and their variance too, with the deeper one in the period that was deeper.
    PEATVOX_FUNCTION void sample(int first_period, int days, Real& first_m, Real& second_m) const {
        const auto first_days =
            static_cast<float>(period_start(first_period + 1, days) - period_start(first_period, days));
        const auto second_days =
            static_cast<float>(period_start(first_period + 2, days) - period_start(first_period + 1, days));
        const Real per_day(1 / (first_days + second_days));
        const Real mean_m = (first_sum_m + second_sum_m) * per_day;
        const Real step_m = square_root(greater(sum_of_squares_m2 * per_day - mean_m * mean_m, Real(0)) *
                                        Real(1 / (first_days * second_days)));
        const Real signed_step_m = select(first_sum_m > mean_m * Real(first_days), step_m, Real(0) - step_m);
        first_m = mul_add(signed_step_m, Real(second_days), mean_m);
        second_m = mul_add(signed_step_m, Real(-first_days), mean_m);
    }
};

PEATVOX_FUNCTION float period_weight(int period, int days) {
    return static_cast<float>(period_start(period + 1, days) - period_start(period, days)) / static_cast<float>(days);
}

/// The cosine passes each depth twice, so the samples cover half a year and each stands for both passages.
template <class Real>
PEATVOX_FUNCTION WaterYear<Real> seasonal_water(Lanes<Real> columns, Real lift_m, Real drop_m,
                                                const ForcingView& forcing) {
    const Real highest_m = columns[column::first_level_m] - lift_m;
    const Real swing_m = columns[column::second_level_m] + drop_m - columns[column::first_level_m];
    WaterYear<Real> water{Real(0), Real(0)};
    for (int sample = 0; sample < forcing.parameters.samples; ++sample) {
        const Real depth_m = mul_add(swing_m, Real(forcing.dryness[sample]), highest_m);
        add_sample(water, columns, sample, depth_m, 0, forcing.parameters);
    }
    water.mean_m = mul_add(swing_m, Real(0.5F), highest_m);
    return water;
}

template <class Real>
PEATVOX_FUNCTION WaterYear<Real> series_water(Lanes<Real> columns, Real lift_m, const float* depths_m,
                                              const Parameters& p) {
    WaterYear<Real> water{Real(0), Real(0)};
    for (int period = 0; period < periods_per_year; ++period) {
        add_sample(water, columns, period, load<Real>(depths_m + period * block_lanes) - lift_m,
                   period_weight(period, 365), p);
    }
    return water;
}

/// One reservoir per column, drained or fed by the ditches and by any infiltration drains, stepped daily.
template <class Real>
PEATVOX_FUNCTION WaterYear<Real> ditch_water(Lanes<Real> columns, Real lift_m, const YearForcing& year,
                                             const ForcingView& forcing) {
    const Parameters& p = forcing.parameters;
    const Real summer_m = adjusted(columns[column::first_level_m], year.summer_depth_m) - lift_m;
    const Real winter_m = adjusted(columns[column::second_level_m], year.winter_depth_m) - lift_m;
    Real depth_m = year.is_first ? greater(winter_m, Real(0)) : columns[column::water_depth_m];

    // Drains are a second resistance in parallel, to the ditch level or to their own.
    const Real infiltration = adjusted(columns[column::infiltration], year.infiltration);
    const Real ditch_days = columns[column::resistance_days];
    const Real drain_weight =
        select(infiltration > Real(0.5F), ditch_days / (ditch_days + Real(p.drain_resistance_days)), Real(0));
    const Real pressure_weight = select(infiltration > Real(1.5F), drain_weight, Real(0));
    const Real pressure_m = adjusted(columns[column::pressure_depth_m], year.pressure_depth_m);
    const Real resistance_days = greater(ditch_days * (Real(1) - drain_weight), Real(1e-3F));

    const Real response = decayed_share(Real(1) / (Real(p.specific_yield) * resistance_days));
    const Real memory = Real(1) - response;
    const Real gain_days = response * resistance_days;
    const Real seepage_m = gain_days * columns[column::seepage_m_day];
    const Real summer_pull_m = response * mul_add(pressure_weight, pressure_m - summer_m, summer_m) - seepage_m;
    const Real winter_pull_m = response * mul_add(pressure_weight, pressure_m - winter_m, winter_m) - seepage_m;
    const Real gain_days_per_m = gain_days * Real(-1 / (p.no_evaporation_m - p.full_evaporation_m));

    const WeatherDay* weather = forcing.weather + year.first_weather_day;
    WaterYear<Real> water{Real(0), Real(0)};
    PeriodPair<Real> pair{Real(0), Real(0), Real(0)};
    for (int period = 0, day = 0; period < periods_per_year; ++period) {
        Real sum_m(0);
        for (const int end = period_start(period + 1, year.days); day < end; ++day) {
            // Arranged so that today's depth is four dependent operations from yesterday's.
            const Real pull_m = is_summer(day, year.days) ? summer_pull_m : winter_pull_m;
            const Real slope = gain_days_per_m * Real(weather[day].evaporation_m);
            const Real inflow_m =
                mul_add(slope, Real(-p.no_evaporation_m), pull_m - gain_days * Real(weather[day].rain_m));
            const Real feeding_m = clamped(depth_m, Real(p.full_evaporation_m), Real(p.no_evaporation_m));
            depth_m = greater(mul_add(slope, feeding_m, mul_add(memory, depth_m, inflow_m)), Real(0));
            sum_m = sum_m + depth_m;
            pair.sum_of_squares_m2 = mul_add(depth_m, depth_m, pair.sum_of_squares_m2);
        }
        if (period % 2 == 0) {
            pair.first_sum_m = sum_m;
            continue;
        }
        pair.second_sum_m = sum_m;
        Real first_m(0);
        Real second_m(0);
        pair.sample(period - 1, year.days, first_m, second_m);
        pair.sum_of_squares_m2 = Real(0);
        add_sample(water, columns, period - 1, first_m, period_weight(period - 1, year.days), p);
        add_sample(water, columns, period, second_m, period_weight(period, year.days), p);
    }
    columns.set(column::water_depth_m, depth_m);
    return water;
}
