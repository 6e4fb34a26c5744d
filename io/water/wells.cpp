#include "io/water/wells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/text.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace {

constexpr double deepest_phreatic_filter_m = 5;

/// Gathers a file's readings, and turns them into daily depths once all dates are known.
class WellReadings {
public:
    explicit WellReadings(const Source& source) : source_(source) {}

    Well& well(const std::string& name) {
        const auto [entry, is_new] = wells_.try_emplace(name);
        if (is_new) entry->second.name = name;
        return entry->second;
    }

    void add_depth(const std::string& name, const Table& table, std::size_t date, double depth_m) {
        if (depth_m < -5 || depth_m > 150)
            table.fail(
                fmt::format("a water depth of {:.2f} m is not plausible. Check the unit and the ground level, and "
                            "leave a missing value blank.",
                            depth_m));
        dates_.add(table.text(date), table.place());
        readings_.emplace_back(&well(name), depth_m);
    }

    void add_head(const std::string& name, const Table& table, std::size_t date, double head_m,
                  std::optional<double> ground_m) {
        if (source_.ground_level_m) ground_m = source_.ground_level_m;
        if (!ground_m) {
            table.fail(
                fmt::format("well {} gives levels above NAP but no ground level. Supply it as {{ path = \"...\", "
                            "ground_level_m = ... }}, or with --ground-level.",
                            name));
        }
        add_depth(name, table, date, *ground_m - head_m);
    }

    std::vector<Well> finish(Reporter& reporter) {
        std::map<std::pair<Well*, Day>, int> counts;
        const std::vector<Day> days = dates_.days();
        for (std::size_t index = 0; index < days.size(); ++index) {
            const auto [owner, depth_m] = readings_[index];
            double& mean_m = owner->depth_m.by_day[days[index]];
            mean_m += (depth_m - mean_m) / ++counts[{owner, days[index]}];
        }
        if (readings_.empty())
            throw InputError(source_.path + ": holds no water levels. Download the well with its measurements.");
        if (wells_.size() > 1 && (source_.location || source_.ground_level_m)) {
            throw InputError(source_.path +
                             ": holds several wells, so one location or ground level cannot serve. Give them as "
                             "columns x, y and ground_level_m.");
        }
        std::vector<Well> wells;
        for (auto& [name, found] : wells_) {
            found.depth_m.subject = fmt::format("{}: well {}", source_.path, name);
            if (source_.location) found.location = source_.location;
            if (found.filter_top_depth_m > deepest_phreatic_filter_m) {
                reporter.warn(
                    fmt::format("{} has its filter {:.1f} m below the ground, too deep to be phreatic: it may show the "
                                "head of an aquifer, not the water table.",
                                found.depth_m.subject, *found.filter_top_depth_m));
            }
            if (found.rejected > 0)
                reporter.warn(fmt::format("{}: left out {} readings that the file marks as rejected or dry.",
                                          found.depth_m.subject, found.rejected));
            wells.push_back(std::move(found));
        }
        return wells;
    }

private:
    const Source& source_;
    std::map<std::string, Well> wells_;
    std::vector<std::pair<Well*, double>> readings_;
    DateColumn dates_;
};

std::optional<Point> location_in(Table& table, std::optional<std::size_t> x, std::optional<std::size_t> y) {
    const auto x_m = table.optional_number(x);
    const auto y_m = table.optional_number(y);
    return x_m && y_m ? std::optional(Point{*x_m, *y_m}) : std::nullopt;
}

/// A section on the filter, a row for each time it was surveyed, then one of readings; all in cm.
void read_dinoloket(const Source& source, WellReadings& readings) {
    constexpr const char* date_name = "Peildatum|PEIL DATUM TIJD";
    Table table(source.path, {"Locatie", "Filternummer"});
    std::map<std::string, std::optional<double>> ground_m;
    std::optional<std::size_t> date = table.find(date_name);
    std::optional<std::size_t> below_ground;
    std::optional<std::size_t> above_nap;
    const auto find_levels = [&] {
        below_ground = table.find("Stand (cm t.o.v. MV)|STAND (MV)");
        above_nap = table.find("Stand (cm t.o.v. NAP)|STAND (NAP)");
        if (!below_ground && !above_nap)
            table.fail(
                "the levels are relative to the top of the pipe only. Download the well relative to the ground (MV) or "
                "NAP.");
    };
    if (date) find_levels();
    const std::size_t place = table.column("Locatie");
    const std::size_t filter = table.column("Filternummer");
    while (table.next()) {
        if (name_key(table.text(place)) == "locatie") {
            table.take_row_as_header();
            date = table.find(date_name);
            if (date) find_levels();
            continue;
        }
        const std::string name = fmt::format("{}-{:03}", table.text(place), table.integer(filter, 0, 9999));
        if (!date) {
            Well& well = readings.well(name);
            well.location = location_in(table, table.find("X-coordinaat"), table.find("Y-coordinaat"));
            const auto ground_cm = table.optional_number(table.find("Maaiveld (cm t.o.v. NAP)|MAAIVELD NAP"));
            const auto filter_cm =
                table.optional_number(table.find("Bovenkant filter (cm t.o.v. NAP)|BOVENKANT FILTER"));
            if (ground_cm) ground_m[name] = *ground_cm / 100;
            if (ground_cm && filter_cm) well.filter_top_depth_m = (*ground_cm - *filter_cm) / 100;
            continue;
        }
        const auto depth_cm = table.optional_number(below_ground);
        const auto head_cm = table.optional_number(above_nap);
        if (head_cm && (source.ground_level_m || !depth_cm)) {
            readings.add_head(name, table, *date, *head_cm / 100, ground_m[name]);
        } else if (depth_cm) {
            readings.add_depth(name, table, *date, *depth_cm / 100);
        }
    }
}

/// Blocks of readings in m NAP, with other rows between them.
void read_gld(const Source& source, const std::string& name, WellReadings& readings) {
    Table table(source.path, {"tijdstip meting", "waterstand"});
    const std::size_t date = table.column("tijdstip meting");
    const std::size_t head = table.column("waterstand");
    const auto status = table.find("status kwaliteitscontrole");
    const auto censored = table.find("censuurreden");
    while (table.next()) {
        if (name_key(table.text(date)) == "observatieid") {
            table.next();
            continue;
        }
        if ((status && lower_case(table.text(*status)) == "afgekeurd") ||
            (censored && !table.text(*censored).empty())) {
            ++readings.well(name).rejected;
        } else if (const auto head_m = table.optional_number(head)) {
            readings.add_head(name, table, date, *head_m, std::nullopt);
        }
    }
}

void read_plain(const Source& source, WellReadings& readings) {
    constexpr const char* head_name = "head_m_nap|level_m_nap|head_m";
    Table table(source.path, {"date|datum", std::string("depth_m|") + head_name});
    const std::size_t date = table.column("date|datum");
    const auto depth = table.find("depth_m");
    const auto head = table.find(head_name);
    if (depth && head)
        table.fail(
            "mixed reference levels: the table has both depths and levels above NAP. Keep one of the two columns.");
    const auto id = table.find("well|name|put");
    const auto x = table.find("x");
    const auto y = table.find("y");
    const auto ground = table.find("ground_level_m");
    const std::string file_name = std::filesystem::path(source.path).stem();
    while (table.next()) {
        const auto location = location_in(table, x, y);
        const std::string name = id         ? std::string(table.text(*id))
                                 : location ? fmt::format("{} at {}, {}", file_name, location->x_m, location->y_m)
                                            : file_name;
        if (location) readings.well(name).location = location;
        if (const auto depth_m = table.optional_number(depth)) readings.add_depth(name, table, date, *depth_m);
        if (const auto head_m = table.optional_number(head))
            readings.add_head(name, table, date, *head_m, table.optional_number(ground));
    }
}

}  // namespace

std::vector<Well> read_wells(const Source& source, Reporter& reporter) {
    std::string opening;
    TextFile file(source.path);
    for (std::string line; file.line_number() < 40 && file.read_line(line);) opening += name_key(line) + ' ';
    WellReadings readings(source);
    if (opening.find("filternummer") != std::string::npos) {
        read_dinoloket(source, readings);
    } else if (opening.find("tijdstipmeting") != std::string::npos) {
        const std::size_t id = opening.find("gld0");
        read_gld(source, id == std::string::npos ? "GLD" : "GLD" + opening.substr(id + 3, 12), readings);
    } else {
        read_plain(source, readings);
    }
    return readings.finish(reporter);
}

}  // namespace peatvox
