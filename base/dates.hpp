// Calendar days, and dates as tables write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace peatvox {

/// Days since 1 January 1970.
using Day = int;

Day day_of(int year, int month = 1, int day = 1);
std::optional<Day> valid_day(int year, int month, int day);
int year_of(Day day);
int days_in_year(int year);
std::string date_text(Day day);

/// The dates of one column. Whether 01/02/2024 has the day or the month first is settled by the whole column.
class DateColumn {
public:
    /// `place` names the row in messages. Any time of day is dropped.
    void add(std::string_view text, const std::string& place);
    [[nodiscard]] std::vector<Day> days() const;

private:
    struct Reading {
        std::optional<Day> day_first;
        std::optional<Day> month_first;
    };
    std::vector<Reading> readings_;
    std::string needs_day_first_, needs_month_first_, doubtful_;
};

}  // namespace peatvox
