#include "base/dates.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace peatvox {
namespace {

std::chrono::year_month_day calendar_date(Day day) {
    return std::chrono::sys_days(std::chrono::days(day));
}

int month_named(const std::string& word) {
    constexpr std::array english{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
    if (word == "mrt" || word == "maart") return 3;
    if (word == "mei") return 5;
    if (word.starts_with("okt")) return 10;
    for (std::size_t index = 0; index < english.size(); ++index) {
        if (word.starts_with(english[index])) return static_cast<int>(index) + 1;
    }
    return 0;
}

/// Runs of digits and runs of letters.
std::vector<std::string> date_words(std::string_view text) {
    std::vector<std::string> words;
    int previous_kind = 0;
    for (const unsigned char letter : lower_case(text)) {
        const int kind = std::isdigit(letter) != 0 ? 1 : std::isalpha(letter) != 0 ? 2 : 0;
        if (kind != 0 && kind != previous_kind) words.emplace_back();
        if (kind != 0) words.back() += static_cast<char>(letter);
        previous_kind = kind;
    }
    return words;
}

int whole(const std::string& word) {
    return word.size() <= 4 ? static_cast<int>(parse_number(word).value_or(0)) : 0;
}

}  // namespace

std::optional<Day> valid_day(int year, int month, int day) {
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
    if (!(std::chrono::year(year) / month / day).ok()) return std::nullopt;
    return day_of(year, month, day);
}

Day day_of(int year, int month, int day) {
    return static_cast<Day>(std::chrono::sys_days(std::chrono::year(year) / month / day).time_since_epoch().count());
}

int year_of(Day day) {
    return static_cast<int>(calendar_date(day).year());
}

int days_in_year(int year) {
    return std::chrono::year(year).is_leap() ? 366 : 365;
}

std::string date_text(Day day) {
    const auto date = calendar_date(day);
    return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                       static_cast<unsigned>(date.day()));
}

void DateColumn::add(std::string_view text, const std::string& place) {
    std::vector<std::string> words = date_words(text);
    if (!words.empty() && words[0].size() == 8 && std::isdigit(static_cast<unsigned char>(words[0][0])) != 0) {
        words = {words[0].substr(0, 4), words[0].substr(4, 2), words[0].substr(6, 2)};
    }
    words.resize(3);
    const auto month = [](const std::string& word) { return whole(word) + month_named(word); };
    Reading reading;
    if (words[0].size() == 4 && whole(words[0]) > 0) {
        reading.day_first = reading.month_first = valid_day(whole(words[0]), month(words[1]), whole(words[2]));
    } else if (words[2].size() == 4) {
        reading.day_first = valid_day(whole(words[2]), month(words[1]), whole(words[0]));
        reading.month_first = valid_day(whole(words[2]), month(words[0]), whole(words[1]));
        if (month_named(words[0]) > 0) reading.day_first = reading.month_first;
        if (month_named(words[1]) > 0) reading.month_first = reading.day_first;
    }
    const auto remember = [&](std::string& first) {
        if (first.empty()) first = place + ": " + in_quotes(text);
    };
    if (!reading.day_first && !reading.month_first) {
        throw InputError(fmt::format("{}: {} is not a date with a four-digit year. Write it as 2018-07-31.", place,
                                     in_quotes(text)));
    }
    if (!reading.month_first) remember(needs_day_first_);
    if (!reading.day_first) remember(needs_month_first_);
    if (reading.day_first != reading.month_first && text.find('/') != std::string::npos) remember(doubtful_);
    readings_.push_back(reading);
}

std::vector<Day> DateColumn::days() const {
    if (!needs_day_first_.empty() && !needs_month_first_.empty()) {
        throw InputError(fmt::format("{} has the month first, but {} the day. Write all dates as 2018-07-31.",
                                     needs_month_first_, needs_day_first_));
    }
    if (needs_day_first_.empty() && needs_month_first_.empty() && !doubtful_.empty()) {
        throw InputError(doubtful_ + " is ambiguous: day or month may come first. Write dates as 2018-07-31.");
    }
    std::vector<Day> days;
    days.reserve(readings_.size());
    for (const Reading& reading : readings_)
        days.push_back(needs_month_first_.empty() ? *reading.day_first : *reading.month_first);
    return days;
}

}  // namespace peatvox
