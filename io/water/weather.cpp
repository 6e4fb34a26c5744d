#include "io/water/weather.hpp"

#include <fmt/core.h>

#include <numeric>
#include <sstream>

#include "base/text.hpp"
#include "io/maps/gdal_support.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace {

struct Row {
    int station;
    std::array<std::optional<double>, 3> values;  ///< rain in m, evaporation in m, temperature in C
    std::size_t line;
};

std::map<int, WeatherStation> stations_from(const std::vector<Row>& rows, const DateColumn& dates, const Source& source,
                                            const std::array<const char*, 3>& names) {
    constexpr std::array<std::pair<double, double>, 3> plausible{{{0, 0.5}, {-0.001, 0.02}, {-50, 45}}};
    if (rows.empty()) throw InputError(source.path + ": holds no days. Download it again.");
    std::map<int, WeatherStation> stations;
    const std::vector<Day> days = dates.days();
    for (std::size_t index = 0; index < rows.size(); ++index) {
        const Row& row = rows[index];
        WeatherStation& station = stations[row.station];
        const std::array series{&station.rain_m, &station.evaporation_m, &station.temperature_c};
        for (std::size_t kind = 0; kind < series.size(); ++kind) {
            if (series[kind]->subject.empty())
                series[kind]->subject = fmt::format("{}: {}{}", source.path, names[kind],
                                                    row.station > 0 ? fmt::format(" of station {}", row.station) : "");
            if (!row.values[kind]) continue;
            const double value = *row.values[kind];
            if (value < plausible[kind].first || value > plausible[kind].second) {
                throw InputError(
                    fmt::format("{}:{}: {} on {} is not plausible. Check its unit, and leave a missing value blank.",
                                source.path, row.line, names[kind], date_text(days[index])));
            }
            if (series[kind]->by_day.try_emplace(days[index], value).first->second != value) {
                throw InputError(fmt::format("{}:{}: {} comes twice, with different weather. Keep one row per day.",
                                             source.path, row.line, date_text(days[index])));
            }
        }
    }
    return stations;
}

/// The newer layout lists its stations above the table: "# 260  5.180  52.100  1.90  De Bilt".
std::optional<Point> listed_location(const std::vector<std::string>& lines, int station) {
    for (std::string line : lines) {
        std::erase_if(line, [](char letter) { return letter == '#' || letter == ':' || letter == '"'; });
        int number = 0;
        Point point{};
        if (!(std::istringstream(line) >> number >> point.x_m >> point.y_m) || number != station) continue;
        return rd_of_degrees(point);
    }
    return std::nullopt;
}

std::optional<double> scaled(std::optional<double> value, double per_unit) {
    return value ? std::optional(*value / per_unit) : value;
}

}  // namespace

WeatherYear WeatherStation::whole_year(int year, Reporter& reporter) const {
    constexpr DailySeries::Gaps gaps{5, "Supply a file that has these days, or choose other years with weather.years."};
    const std::vector<double> celsius = temperature_c.whole_year(year, gaps, reporter);
    return {rain_m.whole_year(year, gaps, reporter), evaporation_m.whole_year(year, gaps, reporter),
            std::accumulate(celsius.begin(), celsius.end(), 0.0) / static_cast<double>(celsius.size())};
}

std::vector<int> WeatherStation::complete_years() const {
    std::vector<int> years;
    if (evaporation_m.by_day.empty()) return years;
    Reporter silent;
    for (int year = year_of(evaporation_m.by_day.begin()->first); year <= year_of(evaporation_m.by_day.rbegin()->first);
         ++year) {
        Faults gaps;
        gaps.attempt([&] { std::ignore = whole_year(year, silent); });
        if (gaps.empty()) years.push_back(year);
    }
    return years;
}

std::vector<WeatherStation> read_knmi(const Source& source) {
    Table table(source.path, {"STN", "YYYYMMDD"});
    if (table.find("RD") && !table.find("EV24")) {
        throw InputError(source.path +
                         ": this is a rain gauge, without evaporation or temperature. Supply a weather station's daily "
                         "file (etmgeg), with RH, EV24 and TG.");
    }
    if (table.find("HH"))
        throw InputError(source.path +
                         ": holds hourly values. Supply the station's daily file (etmgeg), with RH, EV24 and TG.");
    const std::array columns{table.column("STN"), table.column("YYYYMMDD"), table.column("RH"), table.column("EV24"),
                             table.column("TG")};
    std::vector<Row> rows;
    DateColumn dates;
    while (table.next()) {
        dates.add(table.text(columns[1]), table.place());
        std::optional<double> rain = table.optional_number(columns[2]);
        if (rain == -1) rain = 0;  // less than 0.05 mm
        rows.push_back({table.integer(columns[0], 0, 999999),
                        {scaled(rain, 1e4), scaled(table.optional_number(columns[3]), 1e4),
                         scaled(table.optional_number(columns[4]), 10)},
                        table.line_number()});
    }
    std::vector<WeatherStation> stations;
    auto by_number = stations_from(rows, dates, source, {"rain (RH)", "evaporation (EV24)", "temperature (TG)"});
    for (auto& [number, station] : by_number) {
        station.name = fmt::format("{} (station {})", source.path, number);
        station.location = source.location && by_number.size() == 1
                               ? source.location
                               : listed_location(table.lines_above_header(), number);
        stations.push_back(std::move(station));
    }
    return stations;
}

WeatherStation read_weather_table(const Source& source) {
    const std::vector<std::string> names{"date|datum", "rain_mm|precipitation_mm|neerslag_mm",
                                         "evaporation_mm|verdamping_mm", "temperature_c|temperatuur_c"};
    Table table(source.path, names);
    const std::array columns{table.column(names[0]), table.column(names[1]), table.column(names[2]),
                             table.column(names[3])};
    std::vector<Row> rows;
    DateColumn dates;
    while (table.next()) {
        dates.add(table.text(columns[0]), table.place());
        rows.push_back({0,
                        {scaled(table.optional_number(columns[1]), 1e3), scaled(table.optional_number(columns[2]), 1e3),
                         table.optional_number(columns[3])},
                        table.line_number()});
    }
    WeatherStation station = stations_from(rows, dates, source, {"rain", "evaporation", "temperature"}).at(0);
    station.name = source.path;
    station.location = source.location;
    return station;
}

}  // namespace peatvox
