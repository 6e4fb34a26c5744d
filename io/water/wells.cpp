#include "io/water/wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/text.hpp"
#include "io/files/text_file.hpp"
#include "io/water/well_files.hpp"

namespace peatvox {
namespace {

constexpr double deepest_phreatic_filter_m = 5;

/// A record with the file it came from.
struct FiledRecord : WellRecord {
    std::string path;
    const Source* source;

    [[nodiscard]] std::string label() const {
        const std::string stem = std::filesystem::path(path).stem();
        return !name.empty() ? name : location ? fmt::format("{} at {}, {}", stem, location->x_m, location->y_m) : stem;
    }

    /// The survey in force on a day, or before the first that one. A level that it lacks comes from the nearest.
    [[nodiscard]] std::optional<double> surveyed(std::optional<double> WellSurvey::*level, Day day) const {
        std::optional<double> found;
        for (const WellSurvey& survey : surveys) {
            if (survey.*level && (survey.from <= day || !found)) found = survey.*level;
        }
        return found;
    }

    [[nodiscard]] std::optional<double> ground_m(const WellReading& reading) const {
        return source->ground_level_m ? source->ground_level_m
               : reading.ground_m     ? reading.ground_m
                                      : surveyed(&WellSurvey::ground_m, reading.day);
    }

    [[nodiscard]] std::optional<double> depth_of(std::optional<double> WellSurvey::*level, Day day) const {
        const auto top_m = ground_m({.day = day});
        const auto level_m = surveyed(level, day);
        return top_m && level_m ? std::optional(*top_m - *level_m) : std::nullopt;
    }

    [[noreturn]] void fail(const WellReading& reading, const std::string& message) const {
        throw InputError(
            fmt::format("{}{}: {}", path, reading.line > 0 ? fmt::format(":{}", reading.line) : "", message));
    }

    /// None for a dry reading that gives no level.
    [[nodiscard]] std::optional<double> depth_m(const WellReading& reading) const {
        if (reading.depth_m && !(source->ground_level_m && reading.head_m)) return reading.depth_m;
        std::optional<double> head_m = reading.head_m;
        if (!head_m && reading.below_pipe_m) {
            const auto pipe_top_m = surveyed(&WellSurvey::pipe_top_m, reading.day);
            if (!pipe_top_m)
                fail(reading, fmt::format("well {} was measured from the top of the pipe (MP) only, and the file does "
                                          "not say how high that is. Fill in Meetpunt, or take another well.",
                                          label()));
            head_m = *pipe_top_m - *reading.below_pipe_m;
        }
        if (!head_m) return std::nullopt;
        const auto top_m = ground_m(reading);
        if (!top_m)
            fail(reading, fmt::format("well {} gives levels above NAP but no ground level. Supply it as {{ path = "
                                      "\"...\", ground_level_m = ... }}, or with --ground-level{}.",
                                      label(), tube.empty() ? "" : ", or add BRO's XML file of the well " + tube));
        return *top_m - *head_m;
    }
};

void read_source(const Source& source, std::vector<FiledRecord>& records, Reporter& reporter) {
    const std::vector<std::string> members = zip_members(source.path);
    const std::size_t first = records.size();
    std::vector<std::string> unread;
    for (const std::string& path : members.empty() ? std::vector{source.path} : members) {
        WellFormat format = WellFormat::unknown;
        Faults is_no_text;
        is_no_text.attempt([&] { format = well_format(path); });
        if (members.size() < 2) is_no_text.throw_if_any();
        const bool is_skipped = members.size() > 1 && format == WellFormat::unknown;
        const std::vector<WellRecord> found =
            is_skipped ? std::vector<WellRecord>() : read_well_file(path, format, source.unit);
        if (found.empty()) unread.push_back(std::filesystem::path(path).filename());
        for (const WellRecord& record : found) records.push_back({record, shown_path(path), &source});
    }
    if (records.size() == first)
        throw InputError(source.path + ": holds no water levels. Download the well with its measurements.");
    if (!unread.empty()) reporter.warn(fmt::format("{}: found no well in {}.", source.path, fmt::join(unread, ", ")));
    const FiledRecord* measured = nullptr;
    for (FiledRecord& record : std::span(records).subspan(first)) {
        std::ranges::stable_sort(record.surveys, {}, &WellSurvey::from);
        if (record.readings.empty()) continue;
        if (measured != nullptr && measured->label() != record.label() && (source.location || source.ground_level_m))
            throw InputError(source.path +
                             ": holds several wells, so one location or ground level cannot serve. Give them as "
                             "columns x, y and ground_level_m.");
        measured = &record;
    }
}

/// A plain table's columns may hold something else than their names say.
void check_plain_depths(const FiledRecord& record, const Well& well, const std::vector<double>& depths_m) {
    const auto [least_m, most_m] = std::ranges::minmax(depths_m);
    const double mean_m = well.mean_depth_m();
    const bool are_whole = std::ranges::all_of(depths_m, [](double depth_m) { return depth_m == std::floor(depth_m); });
    if (!well.is_unit_sure && std::abs(mean_m) > 5 && (most_m - least_m > 10 || are_whole))
        throw InputError(
            fmt::format("{} has depths from {:.4g} to {:.4g} m. Are these centimetres? Say what they are, as {{ path = "
                        "\"...\", unit = \"cm\" }} or with --unit.",
                        well.depth_m.subject, least_m, most_m));
    if (record.source->reference.empty() && mean_m < -0.15 && most_m < 0.1)
        throw InputError(fmt::format(
            "{} stands {:.2f} m above the ground on average. Depths count downward, and levels above NAP belong in "
            "head_m_nap: check the sign and the ground level. If the land is flooded, give reference = \"surface\".",
            well.depth_m.subject, -mean_m));
}

void add_reading_warnings(const FiledRecord& record, const Well& well, Reporter& reporter) {
    const Day last = record.readings.back().day;
    const auto bottom_m = record.depth_of(&WellSurvey::filter_bottom_m, last);
    const std::string& subject = well.depth_m.subject;
    // A filter is a metre or two long.
    if (well.filter_top_depth_m ? *well.filter_top_depth_m > deepest_phreatic_filter_m
                                : bottom_m > deepest_phreatic_filter_m + 1) {
        reporter.warn(
            fmt::format("{} has {}its filter {:.1f} m below the ground, too deep to be phreatic: it may show the head "
                        "of an aquifer, not the water table.",
                        subject, well.filter_top_depth_m ? "" : "the bottom of ",
                        well.filter_top_depth_m.value_or(bottom_m.value_or(0))));
    }
    if (well.rejected > 0)
        reporter.warn(fmt::format("{}: left out {} readings that the file marks as rejected or censored.", subject,
                                  well.rejected));
    if (well.dry > 0)
        reporter.warn(fmt::format(
            "{}: {} readings are dry. They count at {}, so GLG and the lows are at least as deep as given.", subject,
            well.dry,
            bottom_m ? "the bottom of the filter" : "the limit in the file, or else the deepest level measured"));
    if (record.marked > 0)
        reporter.warn(fmt::format("{}: {} readings have a mark under Bijzonderheid, and are used as they are.", subject,
                                  record.marked));
    if (well.mean_depth_m() < -0.5 && record.source->reference.empty())
        reporter.warn(
            fmt::format("{} stands {:.2f} m above the ground on average. Check its ground level and the sign.", subject,
                        -well.mean_depth_m()));
}

Well well_from(const FiledRecord& record, Reporter& reporter) {
    Well well{.name = record.label(),
              .location = record.source->location ? record.source->location : record.location,
              .filter_top_depth_m = record.depth_of(&WellSurvey::filter_top_m, record.readings.back().day),
              .depth_m = {.subject = fmt::format("{}: well {}", record.path, record.label())},
              .rejected = record.rejected,
              .is_unit_sure = !record.is_plain || !record.source->unit.empty()};
    std::vector<double> depths_m;
    for (const WellReading& reading : record.readings) depths_m.push_back(record.depth_m(reading).value_or(-INFINITY));
    const double deepest_m = std::ranges::max(depths_m);
    std::map<Day, int> counts;
    for (std::size_t index = 0; index < depths_m.size(); ++index) {
        const WellReading& reading = record.readings[index];
        double& depth_m = depths_m[index];
        if (reading.is_dry && std::isinf(depth_m))
            depth_m = record.depth_of(&WellSurvey::filter_bottom_m, reading.day).value_or(deepest_m);
        if (std::isinf(depth_m))
            record.fail(
                reading,
                fmt::format("well {} is dry throughout, and the depth of its filter is not known. Leave it out.",
                            well.name));
        if (depth_m < -5 || depth_m > 150)
            record.fail(reading, fmt::format("a water depth of {:.2f} m on {} is not plausible. Are these centimetres? "
                                             "Check the unit and the ground level, and leave a missing value blank.",
                                             depth_m, date_text(reading.day)));
        well.dry += reading.is_dry ? 1 : 0;
        double& mean_m = well.depth_m.by_day[reading.day];
        mean_m += (depth_m - mean_m) / ++counts[reading.day];
    }
    if (record.is_plain) check_plain_depths(record, well, depths_m);
    add_reading_warnings(record, well, reporter);
    return well;
}

void merge_into(Well& well, const Well& again, Reporter& reporter) {
    int differing = 0;
    for (const auto& [day, depth_m] : again.depth_m.by_day)
        differing += std::abs(well.depth_m.by_day.try_emplace(day, depth_m).first->second - depth_m) > 0.02 ? 1 : 0;
    if (!well.location) well.location = again.location;
    if (differing > 0)
        reporter.warn(fmt::format("{} differs on {} days from {}, whose readings are used on those.",
                                  again.depth_m.subject, differing, well.depth_m.subject));
}

}  // namespace

double Well::mean_depth_m() const {
    double sum_m = 0;
    for (const auto& [day, own_m] : depth_m.by_day) sum_m += own_m;
    return sum_m / static_cast<double>(depth_m.by_day.size());
}

std::vector<Well> read_wells(const std::vector<Source>& sources, Reporter& reporter) {
    std::vector<FiledRecord> records;
    Faults faults;
    for (const Source& source : sources) faults.attempt([&] { read_source(source, records, reporter); });
    std::vector<Well> wells;
    std::vector<std::string> names;
    std::vector<std::string> without_readings;
    for (FiledRecord& record : records) {
        if (record.readings.empty()) {
            if (record.surveys.empty() || record.tube.empty())
                without_readings.push_back(fmt::format("{}: well {}", record.path, record.label()));
            continue;
        }
        const auto tube = std::ranges::find_if(records, [&](const FiledRecord& other) {
            return !other.tube.empty() && other.tube == record.tube && !other.surveys.empty();
        });
        if (tube != records.end()) std::tie(record.location, record.surveys) = std::tie(tube->location, tube->surveys);
        faults.attempt([&] {
            Well well = well_from(record, reporter);
            for (std::size_t index = 0; index < wells.size(); ++index) {
                const auto& known = wells[index].location;
                const bool is_same_place =
                    known && well.location ? squared_distance_m2(*known, *well.location) < 1 : !record.name.empty();
                if (names[index] == record.name && is_same_place) return merge_into(wells[index], well, reporter);
            }
            wells.push_back(std::move(well));
            names.push_back(record.name);
        });
    }
    if (wells.empty() && faults.empty() && !sources.empty())
        faults.add(sources.front().path + ": holds no water levels. Download the well with its measurements.");
    faults.throw_if_any();
    for (const std::string& subject : without_readings) reporter.warn(subject + " has no readings.");
    return wells;
}

}  // namespace peatvox
