// BRO's groundwater series (GLD) and wells (GMW). All levels are above NAP.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <sstream>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/maps/bro_xml.hpp"
#include "io/tables/table.hpp"
#include "io/water/well_files.hpp"

namespace peatvox {
namespace {

/// The first number of this kind ("GLD") in a text; empty without one.
std::string bro_id(const std::string& text, const std::string& kind) {
    const std::size_t at = text.find(kind + "0");
    return at == std::string::npos ? "" : text.substr(at, 15);
}

std::string tube_name(std::string_view well, std::string_view number) {
    return fmt::format("{}-{}", well, parse_number(number).value_or(1));
}

/// Applies BRO's remarks on a reading. False if it is not to be used.
bool judge(const std::string& remarks, std::optional<double> limit_m, WellReading& reading, WellRecord& record) {
    const std::string words = name_key(remarks);
    const auto has = [&](const char* word) { return words.find(word) != std::string::npos; };
    reading.is_dry = has("kleinerdan") || has("belowdetection");
    if (has("afgekeurd") || has("groterdan") || has("abovedetection") || (has("censored") && !reading.is_dry)) {
        ++record.rejected;
        return false;
    }
    if (reading.is_dry && limit_m) reading.head_m = limit_m;
    return reading.head_m || reading.is_dry;
}

WellRecord series_in(const CPLXMLNode* series, const std::string& path) {
    WellRecord record{.name = CPLGetXMLValue(series, "broId", "")};
    for_each_element(series->psChild, "GroundwaterMonitoringTube", [&](const CPLXMLNode* tube) {
        record.tube = tube_name(CPLGetXMLValue(tube, "broId", ""), CPLGetXMLValue(tube, "tubeNumber", ""));
    });
    ReadingDates dates;
    for_each_element(series->psChild, "MeasurementTVP", [&](const CPLXMLNode* point) {
        WellReading reading{.head_m = length_in(point, "value", path)};
        std::string remarks;
        std::optional<double> limit_m;
        for_each_element(point->psChild, "qualifier", [&](const CPLXMLNode* qualifier) {
            remarks += CPLGetXMLValue(qualifier, "Category.value", "");
            if (!limit_m) limit_m = length_in(qualifier, "Quantity.value", path);
        });
        for_each_element(point->psChild, "censoredReason", [&](const CPLXMLNode* reason) {
            remarks += fmt::format(" censored {}", CPLGetXMLValue(reason, "href", ""));
        });
        if (judge(remarks, limit_m, reading, record))
            dates.add(record, reading, CPLGetXMLValue(point, "time", ""), path);
    });
    dates.settle();
    return record;
}

void add_tubes(const CPLXMLNode* well, const std::string& path, std::vector<WellRecord>& records) {
    const std::string_view datum = CPLGetXMLValue(well, "deliveredVerticalPosition.verticalDatum", "NAP");
    if (datum != "NAP")
        throw InputError(fmt::format(
            "{}: the well's levels count from {}, not from NAP. Leave the file out, and give ground_level_m.", path,
            in_quotes(datum)));
    for_each_element(well->psChild, "monitoringTube", [&](const CPLXMLNode* tube) {
        records.push_back(
            {.tube = tube_name(CPLGetXMLValue(well, "broId", ""), CPLGetXMLValue(tube, "tubeNumber", "")),
             .location = delivered_location(well, path),
             .surveys = {{.ground_m = length_in(well, "deliveredVerticalPosition.groundLevelPosition", path),
                          .filter_top_m = length_in(tube, "screen.screenTopPosition", path),
                          .filter_bottom_m = length_in(tube, "screen.screenBottomPosition", path)}}});
    });
}

}  // namespace

WellRecord read_bro_full(const std::string& path) {
    Table table(path, {"tijdstip meting", "waterstand"});
    const std::size_t date = table.column("tijdstip meting");
    const std::size_t head = table.column("waterstand");
    const auto status = table.find("status kwaliteitscontrole");
    const auto censored = table.find("censuurreden");
    const auto limit = table.find("censuurlimietwaarde");
    WellRecord record;
    for (std::string line : table.lines_above_header()) {
        if (record.name.empty()) record.name = bro_id(line, "GLD");
        std::ranges::replace_if(
            line, [](char letter) { return letter == '"' || letter == ',' || letter == ';'; }, ' ');
        std::string well;
        std::string number;
        if (std::istringstream(line) >> well >> number && well.starts_with("GMW"))
            record.tube = tube_name(well, number);
    }
    ReadingDates dates;
    while (table.next()) {
        if (name_key(table.text(date)) == "observatieid") {  // a row on the next block of readings follows
            table.next();
            continue;
        }
        WellReading reading{.line = table.line_number(), .head_m = table.optional_number(head)};
        std::string remarks(status ? table.text(*status) : "");
        if (censored && !table.text(*censored).empty()) remarks += fmt::format(" censored {}", table.text(*censored));
        if (judge(remarks, table.optional_number(limit), reading, record))
            dates.add(record, reading, table.text(date), table.place());
    }
    dates.settle();
    return record;
}

WellRecord read_bro_compact(const std::string& path) {
    Table table(path, {"Tijdstip", "Beoordeelde Waarde|Voorlopige Waarde|Onbekend Waarde|Controle Waarde"});
    table.allow_free_text();
    const std::size_t date = table.column("Tijdstip");
    std::vector<std::array<std::optional<std::size_t>, 2>> kinds;  // value and remark, the most trusted first
    for (const std::string kind : {"Beoordeelde", "Voorlopige", "Onbekend", "Controle"})
        kinds.push_back({table.find(kind + " Waarde"), table.find(kind + " Opmerking")});
    WellRecord record{.name = bro_id(std::filesystem::path(path).filename(), "GLD")};
    ReadingDates dates;
    while (table.next()) {
        for (const auto& [value, remark] : kinds) {
            WellReading reading{.line = table.line_number(), .head_m = table.optional_number(value)};
            const int rejected_before = record.rejected;
            if (judge(std::string(remark ? table.text(*remark) : ""), std::nullopt, reading, record)) {
                // Without the option for ISO dates, BRO counts milliseconds since 1970. Dutch winter time is an hour
                // on.
                const double epoch_ms = parse_number(table.text(date)).value_or(0);
                const bool is_epoch =
                    table.text(date).size() > 10 && std::abs(epoch_ms) > 1e8 && std::abs(epoch_ms) < 1e13;
                dates.add(
                    record, reading,
                    is_epoch ? date_text(static_cast<Day>(std::floor((epoch_ms + 3.6e6) / 8.64e7))) : table.text(date),
                    table.place());
                break;
            }
            if (record.rejected > rejected_before) break;
        }
    }
    dates.settle();
    return record;
}

std::vector<WellRecord> read_bro_xml(const std::string& path) {
    const CPLXMLTreeCloser tree = read_bro_tree(path);
    std::vector<WellRecord> records;
    for (const char* name : {"GLD_O", "GLD_O_DP"})
        for_each_element(tree.get(), name,
                         [&](const CPLXMLNode* series) { records.push_back(series_in(series, path)); });
    for (const char* name : {"GMW_PPO", "GMW_PO"})
        for_each_element(tree.get(), name, [&](const CPLXMLNode* well) { add_tubes(well, path, records); });
    return records;
}

}  // namespace peatvox
