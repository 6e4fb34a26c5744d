#include "host/calibration/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <numeric>

#include "base/text.hpp"
#include "io/scenario/observed_map.hpp"
#include "io/scenario/replay_settings.hpp"
#include "io/scenario/site_settings.hpp"
#include "io/tables/column_units.hpp"
#include "io/tables/table.hpp"
#include "io/water/well_files.hpp"
#include "io/water/wells.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

/// From a unit in the header of `value` or `sd` to that of the row's quantity.
double observed_factor(const Table& table, const std::string& unit, Observed quantity) {
    if (unit.empty()) return 1;
    const char* spelling = quantity == Observed::water_depth  ? "depth_m"
                           : quantity == Observed::subsidence ? "subsidence_mm"
                                                              : "t_co2_ha";
    const auto found = column_unit(spelling)->conversion_from(unit);
    if (!found)
        table.fail(fmt::format("the header's unit {} does not fit {}. Remove it, or give each quantity its own file.",
                               in_quotes(unit), observed_names[static_cast<std::size_t>(quantity)]));
    return found->factor;
}

class ObservationReader {
public:
    ObservationReader(const Scenario& scenario, Reporter& reporter) : scenario_(scenario), reporter_(reporter) {}

    void read_table(const std::string& path) {
        Table table(path, {"quantity", "value"});
        const std::vector<std::size_t> keys = key_columns(table, path);
        const auto text = [&](const char* name) {
            return table.find(name) ? std::string(table.text(table.column(name))) : "";
        };
        const auto year = [&](const char* name, int otherwise) {
            return table.optional_number(table.find(name)) ? table.integer(table.column(name), 1, 9999) : otherwise;
        };
        const std::string value_unit = table.take_unit(table.column("value"));
        const std::string sd_unit = table.find("sd") ? table.take_unit(table.column("sd")) : "";
        std::map<std::pair<std::string, Observed>, double> factors;
        const auto factor_of = [&](const std::string& unit, Observed quantity) {
            const auto [entry, is_new] = factors.try_emplace({unit, quantity});
            if (is_new) entry->second = observed_factor(table, unit, quantity);
            return entry->second;
        };
        while (table.next()) {
            const auto* name = std::ranges::find(observed_names, lower_case(text("quantity")));
            if (name == observed_names.end())
                table.fail(fmt::format("{} is no quantity that can be observed. Give one of {}.",
                                       in_quotes(text("quantity")), fmt::join(observed_names, ", ")));
            const bool has_dates =
                table.optional_number(table.find("first_year")) || table.optional_number(table.find("last_year"));
            const std::size_t site = site_with(settings_in(table, keys, path), has_dates, table.place());
            const Period period(found.sites[site]);
            const auto x_m = table.optional_number(table.find("x"));
            const auto y_m = table.optional_number(table.find("y"));
            if (x_m.has_value() != y_m.has_value() || (x_m && !text("region").empty()))
                table.fail("give either x and y, or a region.");
            const auto quantity = static_cast<Observed>(name - observed_names.begin());
            const double value = table.number(table.column("value")) * factor_of(value_unit, quantity);
            auto sd = table.optional_number(table.find("sd"));
            if (sd) *sd *= std::abs(factor_of(sd_unit.empty() ? value_unit : sd_unit, quantity));
            if (sd && *sd <= 0) table.fail("sd must be above zero. Mend it, or leave it blank.");
            add({file(), static_cast<std::uint32_t>(table.line_number()), quantity, value,
                 year("first_year", period.start_year), year("last_year", period.end_year()), sd,
                 x_m && y_m ? std::optional(Point{*x_m, *y_m}) : std::nullopt, text("region"), text("group"), site});
        }
    }

    void read_map(const std::string& path, const MapOptions& options, Model& model) {
        const auto setup = model.set_up(scenario_, reporter_);
        const Cells& cells = setup->site.cells();
        const Field sunk_mm =
            setup->site.landscape->field(observed_subsidence(scenario_, path, !options.sinking.empty()), reporter_);
        const Period period(scenario_);
        const std::size_t site = site_with({}, !options.years.empty(), path);
        const std::size_t first = found.rows.size();
        double sum_mm = 0;
        for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
            if (!setup->plan->has_columns(cell) || std::isnan(sunk_mm[cell]) || cells.pieces_of(cell).first != cell)
                continue;
            // Neighbours err alike, so they are left out together.
            constexpr double block_m = 2000;
            const Point at = cells.centre(cell);
            add({file(), 0, Observed::subsidence, options.sinking == "negative" ? -sunk_mm[cell] : sunk_mm[cell],
                 options.years.empty() ? period.start_year : options.years.front(),
                 options.years.empty() ? period.end_year() : options.years.back(), std::nullopt, at, "",
                 fmt::format("block {} {}", static_cast<int>(at.x_m / block_m), static_cast<int>(at.y_m / block_m)),
                 site});
            sum_mm += found.rows.back().value;
        }
        if (found.rows.size() == first)
            throw InputError(path + ": has no value on land that can sink. Check its extent.");
        if (sum_mm < 0 && options.sinking.empty())
            throw InputError(path +
                             ": is mostly negative. Say how it counts sinking, with --sinking negative or positive.");
    }

    void read_well_file(const std::string& path) {
        const Period period(scenario_);
        const std::size_t site = site_with({}, true, path);
        for (const Well& well : read_wells({.path = path}, reporter_)) {
            if (!well.location && !LandscapeSettings(scenario_).files.profile.is_given)
                throw InputError(
                    well.depth_m.subject +
                    " has no coordinates. Add them as columns x and y, or give BRO's zip with the well's file.");
            const std::size_t first = found.rows.size();
            for (int year = period.start_year; year <= period.end_year(); ++year) {
                Reporter silent;
                std::vector<double> days_m;
                Faults().attempt([&] { days_m = well.depth_m.whole_year(year, {longest_well_gap_days, ""}, silent); });
                if (!days_m.empty())
                    add({file(), 0, Observed::water_depth,
                         std::reduce(days_m.begin(), days_m.end()) / static_cast<double>(days_m.size()), year, year,
                         std::nullopt, well.location, "", well.name, site});
            }
            if (found.rows.size() == first)
                reporter_.warn(fmt::format("{} has no whole year from {} to {}, and is left out.", well.depth_m.subject,
                                           period.start_year, period.end_year()));
        }
    }

    Observations found;

private:
    [[nodiscard]] std::uint32_t file() const { return found.files.size() - 1; }

    std::vector<std::size_t> key_columns(const Table& table, const std::string& path) {
        for (const char* name :
             {"quantity", "value", "first_year", "last_year", "sd", "x", "y", "region", "group", "synthetic"})
            std::ignore = table.find(name);
        std::vector<std::size_t> keys;
        for (std::size_t column = 0; column < table.header().size(); ++column) {
            const std::string name = lower_case(table.header()[column]);
            if (table.is_used(column) || name.empty()) continue;
            if (name.find('.') == std::string::npos && find_key(name) == nullptr) {
                reporter_.warn(
                    fmt::format("{}: the column {} is not used. A scenario key is written in full, as groundwater.ghg.",
                                path, in_quotes(name)));
                continue;
            }
            keys.push_back(column);
            found.site_keys.push_back(name);
        }
        return keys;
    }

    /// As `--set` takes them. A file is looked for beside the table.
    static std::vector<std::string> settings_in(Table& table, const std::vector<std::size_t>& keys,
                                                const std::string& path) {
        std::vector<std::string> settings;
        for (const std::size_t column : keys) {
            std::string text(table.text(column));
            if (text.empty()) continue;
            const fs::path beside = fs::absolute(path).replace_filename(text);
            std::error_code ignored;
            if (text.find_first_not_of("0123456789.,+-eE") == std::string::npos &&
                text.find_first_of("0123456789") != std::string::npos) {
                text = fmt::format("{}", table.number(column));
            } else if (fs::is_regular_file(beside, ignored)) {
                text = nlohmann::json(beside.string()).dump();
            }
            settings.push_back(lower_case(table.header()[column]) + "=" + text);
        }
        return settings;
    }

    /// What was measured in given years had their weather, and not that of a normal year.
    std::size_t site_with(const std::vector<std::string>& settings, bool has_dates, const std::string& place) {
        const bool may_be_normal = !settings.empty() || ReplaySettings(scenario_).is_normal.value;
        const auto [entry, is_new] = numbers_.try_emplace({settings, has_dates && may_be_normal}, found.sites.size());
        try {
            if (is_new)
                found.sites.push_back(has_dates ? in_sequence(scenario_.with_settings(settings))
                                                : scenario_.with_settings(settings));
        } catch (const InputError& error) {
            std::string message = error.what();
            throw InputError(place + ": " + (message.starts_with("--set: ") ? message.substr(7) : message));
        }
        return entry->second;
    }

    void add(Observation row) {
        const Period period(found.sites[row.site]);
        if (row.first_year > row.last_year || row.first_year < period.start_year || row.last_year > period.end_year()) {
            throw InputError(
                fmt::format("{}: the years {} to {} do not lie within the run, from {} to {}. Mend them, or start_year "
                            "and end_year.",
                            found.place(row), row.first_year, row.last_year, period.start_year, period.end_year()));
        }
        found.rows.push_back(std::move(row));
    }

    const Scenario& scenario_;
    Reporter& reporter_;
    std::map<std::pair<std::vector<std::string>, bool>, std::size_t> numbers_;
};

}  // namespace

std::string Observations::place(const Observation& row) const {
    return row.line > 0 ? fmt::format("{}:{}", files[row.file], row.line) : files[row.file];
}

Observations read_observations(const std::vector<std::string>& paths, const MapOptions& map, const Scenario& scenario,
                               Model& model, Reporter& reporter) {
    ObservationReader reader(scenario, reporter);
    for (const std::string& path : paths) {
        reader.found.files.push_back(path);
        if (!fs::exists(path))
            throw InputError(path +
                             ": does not exist. Name a table of observations, a map of subsidence or a well file.");
        const std::string ending = lower_case(fs::path(path).extension().string());
        Faults as_table;
        as_table.attempt([&] { Table(path, {"quantity"}); });
        if (std::ranges::count(split(".tif .tiff .nc .asc .idf .img .vrt .gpkg", ' '), ending) > 0) {
            reader.read_map(fs::absolute(path), map, model);
        } else if (!as_table.empty() && (ending == ".zip" || well_format(path) != WellFormat::unknown)) {
            reader.read_well_file(path);
        } else {
            reader.read_table(path);
        }
    }
    if (reader.found.rows.empty())
        throw InputError(
            fmt::format("{}: holds no observations in the years of the run. Add some.", fmt::join(paths, ", ")));
    return std::move(reader.found);
}

}  // namespace peatvox
