// What the files of wells say, before it is turned into depths below the ground.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "base/dates.hpp"
#include "io/scenario/scenario.hpp"

namespace peatvox {

/// Levels above NAP, from a day on.
struct WellSurvey {
    Day from = std::numeric_limits<Day>::min();
    std::optional<double> ground_m, pipe_top_m, filter_top_m, filter_bottom_m;
};

struct WellReading {
    Day day = 0;
    std::size_t line = 0;  ///< 0: not in a table
    std::optional<double> depth_m, head_m, below_pipe_m, ground_m;
    bool is_dry = false;  ///< any level is then one that the water lay below
};

struct WellRecord {
    std::string name;  ///< empty if the file gives none
    std::string tube;  ///< BRO's, which ties a series to the file on its well
    std::optional<Point> location;
    std::vector<WellSurvey> surveys;
    std::vector<WellReading> readings;
    int rejected = 0;
    int marked = 0;  ///< readings with a level and a mark that we have no rule for
    bool is_plain = false;
};

enum class WellFormat { unknown, plain, dinoloket, bro_full, bro_compact, bro_xml };

WellFormat well_format(const std::string& path);

/// `unit` is that of levels whose header names none.
std::vector<WellRecord> read_well_file(const std::string& path, WellFormat format, const std::string& unit);

std::vector<WellRecord> read_dinoloket(const std::string& path, const std::string& unit);
WellRecord read_bro_full(const std::string& path);
WellRecord read_bro_compact(const std::string& path);
/// Series (GLD), and the tubes of wells (GMW), which have no readings.
std::vector<WellRecord> read_bro_xml(const std::string& path);

/// Gives the readings their days, once the whole column has settled how its dates are written.
class ReadingDates {
public:
    void add(WellRecord& record, const WellReading& reading, std::string_view date, const std::string& place) {
        dates_.add(date, place);
        owners_.emplace_back(&record, record.readings.size());
        record.readings.push_back(reading);
    }

    void settle() const {
        const std::vector<Day> days = dates_.days();
        for (std::size_t index = 0; index < days.size(); ++index)
            owners_[index].first->readings[owners_[index].second].day = days[index];
    }

private:
    DateColumn dates_;
    std::vector<std::pair<WellRecord*, std::size_t>> owners_;
};

}  // namespace peatvox
