#include "app/report/subject.hpp"

#include <filesystem>
#include <utility>

namespace peatvox {

std::vector<Subject> Subject::all_in(const std::string& folder, Reporter& reporter) {
    std::vector<Subject> subjects;
    for (StoredOption& option : StoredOption::all_in(folder, "", &reporter)) subjects.emplace_back(std::move(option));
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
