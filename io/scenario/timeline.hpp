// When a scenario's weather repeats and its measures change.
#pragma once

#include <map>
#include <set>

#include "io/scenario/input.hpp"

namespace peatvox {

/// Calendar years, both included.
struct YearRange {
    int first = 0, last = 0;

    [[nodiscard]] int count() const { return last - first + 1; }
    /// "2030", or "the mean of 2025 to 2034".
    [[nodiscard]] std::string text() const;
    /// "in 2030", or "as the mean of 2025 to 2034".
    [[nodiscard]] std::string when() const { return (first == last ? "in " : "as ") + text(); }
    bool operator==(const YearRange&) const = default;
};

/// When a scenario's weather repeats, and when its measures change.
struct Timeline {
    Timeline(const Scenario& scenario);

    /// Of two runs that are compared: the years that they share, and a cycle that holds for both.
    [[nodiscard]] Timeline joined(const Timeline& other) const;

    /// The years whose mean stands for `year`: a whole cycle, or else ten years, as far as they fit between `earliest`
    /// and the end. They lie around it, unless a shift keeps a change of the measures out.
    [[nodiscard]] YearRange years_for(int year, int earliest) const;
    [[nodiscard]] bool is_whole_cycle(YearRange years) const { return years.count() == cycle_years; }
    [[nodiscard]] bool changes_within(YearRange years) const;

    YearRange period;
    int cycle_years = 1;         ///< 1 if all years have the same weather, and 0 if it never repeats
    std::set<int> change_years;  ///< in which levels or land use differ from the year before
    std::string weather;         ///< equal for runs that replay the same years
    bool has_normal_years = false;
    std::map<int, std::string> droughts;  ///< by year; equal for runs that have the same drought in it
};

std::string changing_measures_warning(YearRange years);

}  // namespace peatvox
