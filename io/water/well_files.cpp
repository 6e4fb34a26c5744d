#include "io/water/well_files.hpp"

#include <fmt/core.h>

#include <map>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace {

constexpr const char* plain_head = "head_m_nap|level_m_nap|head_m";

std::vector<WellRecord> read_plain(const std::string& path, const std::string& unit) {
    Table table(path, {"date|datum", std::string("depth_m|") + plain_head});
    const std::size_t date = table.column("date|datum");
    const auto depth = table.find("depth_m");
    const auto head = table.find(plain_head);
    if (depth && head)
        table.fail(
            "mixed reference levels: the table has both depths and levels above NAP. Keep one of the two columns.");
    const auto id = table.find("well|name|put");
    const auto x = table.find("x");
    const auto y = table.find("y");
    const auto ground = table.find("ground_level_m");
    const std::size_t level = depth.value_or(head.value_or(0));
    const double factor = table.has_unit(level) ? 1 : factor_to("m", unit, path);
    std::map<std::string, WellRecord> records;
    ReadingDates dates;
    while (table.next()) {
        const auto x_m = table.optional_number(x);
        const auto y_m = table.optional_number(y);
        const std::string name(id ? table.text(*id) : "");
        WellRecord& record = records[id || !x_m || !y_m ? name : fmt::format("{} {}", *x_m, *y_m)];
        record.name = name;
        record.is_plain = !table.has_unit(level);
        if (x_m && y_m) {
            if (record.location && squared_distance_m2(*record.location, {*x_m, *y_m}) > 100 * 100)
                table.fail(
                    fmt::format("well {} lies elsewhere in the rows above. Give each well a name of its own.", name));
            record.location = Point{*x_m, *y_m};
        }
        WellReading reading{.line = table.line_number(), .ground_m = table.optional_number(ground)};
        const std::string word = lower_case(table.text(level));
        reading.is_dry = word == "dry" || word == "droog" || word == "d";
        const auto value = reading.is_dry ? std::nullopt : table.optional_number(level);
        if (value) (depth ? reading.depth_m : reading.head_m) = *value * factor;
        if (value || reading.is_dry) dates.add(record, reading, table.text(date), table.place());
    }
    dates.settle();
    std::vector<WellRecord> all;
    all.reserve(records.size());
    for (auto& [key, record] : records) all.push_back(std::move(record));
    return all;
}

}  // namespace

WellFormat well_format(const std::string& path) {
    if (TextFile(path).starts_as_xml()) return WellFormat::bro_xml;
    TextFile file(path);
    std::string opening;
    for (std::string line; file.line_number() < 40 && file.read_line(line);) opening += name_key(line) + ' ';
    const auto has = [&](const char* word) { return opening.find(word) != std::string::npos; };
    if (has("filternummer")) return WellFormat::dinoloket;
    if (has("tijdstipmeting")) return WellFormat::bro_full;
    if (has("tijdstip") && has("waarde")) return WellFormat::bro_compact;
    return (has("date") || has("datum")) && (has("depth") || has("head") || has("level")) ? WellFormat::plain
                                                                                          : WellFormat::unknown;
}

std::vector<WellRecord> read_well_file(const std::string& path, WellFormat format, const std::string& unit) {
    switch (format) {
        case WellFormat::dinoloket:
            return read_dinoloket(path, unit);
        case WellFormat::bro_full:
            return {read_bro_full(path)};
        case WellFormat::bro_compact:
            return {read_bro_compact(path)};
        case WellFormat::bro_xml:
            return read_bro_xml(path);
        default:
            return read_plain(path, unit);
    }
}

}  // namespace peatvox
