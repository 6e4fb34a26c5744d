#include "app/report/subject.hpp"

#include <filesystem>
#include <utility>

#include "host/run_record.hpp"
#include "host/studies/comparison.hpp"

namespace peatvox {

std::vector<Subject> Subject::all_in(const std::string& folder) {
    const auto results = std::make_shared<const StoredResults>(folder, results_format_version);
    std::vector<std::string> names = results->combinations();
    const char* table = !names.empty()           ? "sweep_summary_percentiles.csv"
                        : results->is_ensemble() ? "summary_percentiles.csv"
                                                 : "summary.csv";
    if (names.empty()) names.push_back(results->name());
    std::vector<Subject> subjects(names.size());
    for (StoredRow& row : results->rows(table)) {
        Subject& subject = subjects.at(std::max(row.combination, 1) - 1);
        subject.combination = row.combination;
        if (row.values.contains("area_ha"))
            subject.summary.push_back(std::move(row));  // a swept end_year leaves blanks
    }
    for (std::size_t index = 0; index < names.size(); ++index) {
        if (subjects[index].summary.empty())
            throw InputError(folder + ": its summary has no rows. Run the scenario again.");
        subjects[index].results = results;
        subjects[index].name = names[index];
    }
    const std::size_t each = results->record().value("members", 1) / names.size();
    for (Subject& subject : subjects)
        subject.members.assign(each, results->is_ensemble() ? std::vector<StoredRow>() : subject.summary);
    if (!results->is_ensemble()) return subjects;
    // There may be thousands of members, so only the columns that the finding speaks of.
    const Names columns{"member",        "area_ha",    "peat_area_ha",     "oxidation_t_co2",
                        "subsidence_mm", "net_t_co2e", "summer_supply_m3", "peat_net_t_co2e"};
    results->for_each_row("summary.csv", 0, 0, columns, [&](const StoredRow& row) {
        const auto member = static_cast<std::size_t>(row.values.at("member")) - 1;
        subjects.at(member / each).members[member % each].push_back(row);
    });
    return subjects;
}

Series Subject::series(const std::string& column) const {
    Series line{name};
    for (const StoredRow& row : summary) {
        const double percentile = results->is_ensemble() ? row.values.at("percentile") : 50;
        (percentile < 50 ? line.lows : percentile > 50 ? line.highs : line.values).push_back(row.values.at(column));
        if (percentile == 50) line.years.push_back(row.year);
    }
    return line;
}

std::vector<Means> Subject::means(const std::string& column) const {
    std::vector<Means> found;
    found.reserve(members.size());
    for (const std::vector<StoredRow>& rows : members) found.push_back(stored_means(rows, column));
    return found;
}

Scenario Subject::scenario() const {
    return Scenario::from_record(settings());  // its files may be gone, so nothing is checked
}

nlohmann::json Subject::settings() const {
    nlohmann::json found = Scenario::from_record(results->record()["scenario"]).given();
    if (combination > 0) found.update(results->record()["combinations"][combination - 1]);
    return found;
}

std::vector<StoredRow> Subject::percentiles(int year) const {
    std::vector<StoredRow> rows = results->rows(combination > 0 ? "sweep_percentiles.csv" : "percentiles.csv", year);
    std::erase_if(rows, [&](const StoredRow& row) { return row.combination != combination; });
    return rows;
}

std::shared_ptr<NetcdfFile> Subject::open_maps() const {
    const std::string name = combination > 0 ? sweep_maps_name(combination) : "maps.nc";
    const std::string path = results->folder() + "/" + name;
    const std::vector<std::string> files = results->files();
    return std::ranges::count(files, path) > 0 && std::filesystem::exists(path) ? std::make_shared<NetcdfFile>(path)
                                                                                : nullptr;
}

std::optional<std::pair<Picture, int>> Subject::map(const std::string& variable, float sign, int year) const {
    const auto maps = open_maps();
    const NetcdfVariable* found = maps ? maps->find(variable) : nullptr;
    if (found == nullptr) return std::nullopt;
    const auto days = maps->days(*found, 0);
    std::size_t band = 1;
    while (band < days.size() && year_of(days[band - 1]) != year) ++band;
    return std::pair{Picture::of(*netcdf_raster(maps, *found, band), sign), year_of(days[band - 1])};
}

bool Subject::lacks_map_of(int year) const {
    const auto maps = open_maps();
    const NetcdfVariable* found = maps ? maps->find(results->is_ensemble() ? "oxidation_mean" : "oxidation") : nullptr;
    return found != nullptr &&
           std::ranges::none_of(maps->days(*found, 0), [&](auto day) { return year_of(day) == year; });
}

bool Subject::shares_grid_with(const Subject& other) const {
    const auto axes = [](const NetcdfFile& file) {
        return std::pair{file.coordinates(file.get("x"), 0), file.coordinates(file.get("y"), 0)};
    };
    const auto own = open_maps();
    const auto theirs = other.open_maps();
    return own && theirs && axes(*own) == axes(*theirs);
}

}  // namespace peatvox
