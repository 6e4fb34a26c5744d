// DINOloket's files: a section on the filter, with a row for each time it was surveyed, and then one of readings.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/tables/table.hpp"
#include "io/water/well_files.hpp"

namespace peatvox {
namespace {

constexpr const char* reading_date = "Peildatum|PEIL DATUM TIJD";

struct LevelColumn {
    std::optional<std::size_t> index;
    double factor = 1;
    bool is_unit_assumed = false;
};

class DinoloketReader {
public:
    DinoloketReader(const std::string& path, std::string unit)
        : table_(path, {"Locatie", "Filternummer"}), unit_(std::move(unit)) {
        table_.allow_free_text();
    }

    std::vector<WellRecord> read(const std::string& path) {
        start_section();
        while (table_.next()) {
            if (name_key(table_.text(place_)) == "locatie" && name_key(table_.text(filter_)) == "filternummer") {
                table_.take_row_as_header();
                start_section();
            } else if (!continues_remark()) {
                const std::string name = fmt::format("{}-{:03}", table_.text(place_), table_.integer(filter_, 0, 9999));
                WellRecord& record = records_[name];
                record.name = name;
                last_place_ = table_.text(place_);
                date_ ? read_reading(record) : read_survey(record);
            }
        }
        // In centimetres, a series with decimals would not stay within a few of them.
        if (has_decimals_ && highest_ - lowest_ < 5)
            throw InputError(path +
                             ": the levels look like metres, but DINOloket's layout holds centimetres. Say which they "
                             "are, as { path = \"...\", unit = \"m\" } or with --unit.");
        dates_.settle();
        const std::vector<Day> starts = survey_dates_.days();
        for (std::size_t index = 0; index < starts.size(); ++index)
            dated_[index].first->surveys[dated_[index].second].from = starts[index];
        std::vector<WellRecord> all;
        for (auto& [name, record] : records_) all.push_back(std::move(record));
        return all;
    }

private:
    /// As in "Stand (cm t.o.v. MV)", "STAND (MV)" or, for the first of the datums, "BOVENKANT FILTER".
    [[nodiscard]] LevelColumn level(const std::string& stem, const std::string& datum,
                                    bool is_usual_datum = false) const {
        for (std::size_t column = 0; column < table_.header().size(); ++column) {
            std::string rest = name_key(table_.header()[column]);
            if (!rest.starts_with(stem)) continue;
            rest.erase(0, stem.size());
            if (rest.ends_with(datum)) {
                rest.resize(rest.size() - datum.size());
            } else if (!is_usual_datum) {
                continue;
            }
            if (rest.ends_with("tov")) rest.resize(rest.size() - 3);
            if (rest != "m" && rest != "cm" && rest != "mm" && rest != "meter" && !rest.empty()) continue;
            const std::string unit = !rest.empty() ? rest : !unit_.empty() ? unit_ : "cm";
            return {column, factor_to("m", unit, table_.place()), rest.empty() && unit_.empty()};
        }
        return {};
    }

    void start_section() {
        last_place_.clear();
        place_ = table_.column("Locatie");
        filter_ = table_.column("Filternummer");
        date_ = table_.find(reading_date);
        if (!date_) return;
        mark_ = table_.find("Bijzonderheid");
        below_ground_ = level("stand", "mv");
        above_nap_ = level("stand", "nap");
        below_pipe_ = level("stand", "mp");
        if (!below_ground_.index && !above_nap_.index && !below_pipe_.index)
            table_.fail("there is no column Stand, relative to MV, NAP or MP. Download the well's water levels.");
    }

    /// A remark with a line break in it goes on in a line that names no filter.
    [[nodiscard]] bool continues_remark() const {
        const bool has_date = date_ && table_.text(*date_).size() >= 8 &&
                              std::isdigit(static_cast<unsigned char>(table_.text(*date_)[0])) != 0;
        return date_ && !last_place_.empty() && table_.text(place_) != last_place_ &&
               !(has_date && parse_number(table_.text(filter_)));
    }

    std::optional<double> metres(const LevelColumn& column) {
        const auto value = table_.optional_number(column.index);
        return value ? std::optional(*value * column.factor) : value;
    }

    void read_survey(WellRecord& record) {
        const auto x_m = table_.optional_number(table_.find("X-coordinaat"));
        const auto y_m = table_.optional_number(table_.find("Y-coordinaat"));
        if (x_m && y_m) record.location = Point{*x_m, *y_m};
        if (const auto start = table_.find("Startdatum"); start && !table_.text(*start).empty()) {
            survey_dates_.add(table_.text(*start), table_.place());
            dated_.emplace_back(&record, record.surveys.size());
        }
        record.surveys.push_back({.ground_m = metres(level("maaiveld", "nap")),
                                  .pipe_top_m = metres(level("meetpunt", "nap")),
                                  .filter_top_m = metres(level("bovenkantfilter", "nap", true)),
                                  .filter_bottom_m = metres(level("onderkantfilter", "nap", true))});
        WellSurvey& survey = record.surveys.back();
        const auto pipe_above_ground_m = metres(level("meetpunt", "mv"));
        if (pipe_above_ground_m && survey.ground_m && !survey.pipe_top_m)
            survey.pipe_top_m = *survey.ground_m + *pipe_above_ground_m;
    }

    void read_reading(WellRecord& record) {
        const std::string mark = mark_ ? lower_case(table_.text(*mark_)) : "";
        const WellReading reading{.line = table_.line_number(),
                                  .depth_m = metres(below_ground_),
                                  .head_m = metres(above_nap_),
                                  .below_pipe_m = metres(below_pipe_),
                                  .is_dry = mark == "d" || mark.starts_with("droog")};
        const LevelColumn& used = reading.depth_m ? below_ground_ : reading.head_m ? above_nap_ : below_pipe_;
        const auto value = table_.optional_number(used.index);
        if (!value && !reading.is_dry) return;
        if (value && used.is_unit_assumed) {
            has_decimals_ = has_decimals_ || *value != std::floor(*value);
            lowest_ = std::min(lowest_, *value);
            highest_ = std::max(highest_, *value);
        }
        record.marked += !mark.empty() && !reading.is_dry ? 1 : 0;
        dates_.add(record, reading, table_.text(date_.value_or(0)), table_.place());
    }

    Table table_;
    std::string unit_, last_place_;
    std::size_t place_ = 0, filter_ = 0;
    std::optional<std::size_t> date_, mark_;
    LevelColumn below_ground_, above_nap_, below_pipe_;
    std::map<std::string, WellRecord> records_;
    ReadingDates dates_;
    DateColumn survey_dates_;
    std::vector<std::pair<WellRecord*, std::size_t>> dated_;
    bool has_decimals_ = false;
    double lowest_ = INFINITY, highest_ = -INFINITY;
};

}  // namespace

std::vector<WellRecord> read_dinoloket(const std::string& path, const std::string& unit) {
    return DinoloketReader(path, unit).read(path);
}

}  // namespace peatvox
