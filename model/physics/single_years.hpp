// A year with the weather of one measured year. No include guard: see all.hpp.

/// Where the level follows the land and the climate is steady, a year that comes round again finds the water as it did
/// before, to the last bit once the start of the run is forgotten. Its slot then still holds all that it would compute.
template <class Real>
PEATVOX_FUNCTION LossProfile<Real> pass_single_year(const ColumnMemory& memory, const Levels<Real>& levels,
                                                    const YearForcing& year, const ForcingView& forcing) {
    const Parameters& p = forcing.parameters;
    const ColumnLanes<Real> columns{memory.column};
    const bool has_slot = year.slot >= 0;
    float* profile_rows = memory.profile + (has_slot ? p.first_slot_row(year.slot) : 0) * block_lanes;
    const Lanes<Real> known{profile_rows + slab::first_spare_row(p.slabs) * block_lanes};
    const Real start_m = columns[column::water_depth_m];
    if (year.is_slot_filled) {
        const Real change_m = minus_magnitude(levels.summer_m - known[slot::summer_m]) +
                              minus_magnitude(levels.winter_m - known[slot::winter_m]) +
                              minus_magnitude(start_m - known[slot::start_m]);
        if (!any_lane(change_m < Real(0))) {
            columns.set(column::mean_depth_m, known[slot::mean_depth_m]);
            columns.set(column::summer_supply_m, known[slot::supply_m]);
            columns.set(column::water_depth_m, known[slot::end_m]);
            return {profile_rows, static_cast<int>(known.first[slot::slab_count * block_lanes])};
        }
    }
    if (has_slot) {
        known.set(slot::summer_m, levels.summer_m);
        known.set(slot::winter_m, levels.winter_m);
        known.set(slot::start_m, start_m);
    }
    SpanExposure<Real> exposure(profile_rows, memory.profile, forcing);
    pass_weather(memory, levels, year, {year.weather, year.series_year, 1}, forcing, exposure);
    const LossProfile<Real> profile = exposure.losses(year);
    if (has_slot) {
        known.set(slot::mean_depth_m, columns[column::mean_depth_m]);
        known.set(slot::supply_m, columns[column::summer_supply_m]);
        known.set(slot::end_m, columns[column::water_depth_m]);
        known.first[slot::slab_count * block_lanes] = static_cast<float>(profile.slab_count());
    }
    return profile;
}
