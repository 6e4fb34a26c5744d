// A study's tables, maps and record.
#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/version.hpp"
#include "host/ledger/outputs.hpp"
#include "host/ledger/result_tables.hpp"
#include "host/run_record.hpp"
#include "host/studies/study.hpp"
#include "io/results/feature_file.hpp"
#include "io/results/stored_results.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

using StudyRow = std::vector<std::pair<const char*, double>>;

/// NaN for what was not asked, or is not known in this mode.
StudyRow study_row(const Study& found, const StudiedRun& option, std::size_t year, std::size_t place) {
    const StudiedRun& baseline = found.baseline;
    const auto of = [&](const StudiedRun& run, const char* column) {
        return quantity_named(column).value(run.means[year][place]);
    };
    const auto dry = [&](const StudiedRun& run) {
        return run.dry_net_t_co2e.empty() ? NAN : run.dry_net_t_co2e[year][place];
    };
    const auto supply = [&](const StudiedRun& run) {
        return run.result.setup->sum_layout.has(column::summer_supply_m) ? of(run, "summer_supply_m3") : NAN;
    };
    const Band band = option.saved_t_co2e.empty() ? Band{NAN, NAN, NAN} : option.saved_t_co2e[year][place];
    const double before = of(baseline, "net_t_co2e");
    const double after = of(option, "net_t_co2e");
    const Basis& basis = found.years[year];
    return {{"year", basis.year},
            {"saved_t_co2e", before - after},
            {"saved_t_co2e_p5", band.low},
            {"saved_t_co2e_p95", band.high},
            {"saved_so_far_t_co2e", baseline.net_so_far_t_co2e[year][place] - option.net_so_far_t_co2e[year][place]},
            {"saved_dry_t_co2e", dry(baseline) - dry(option)},
            {"saved_percent", before == 0 ? NAN : -Figures::percent_change(after, before)},
            {"saved_t_co2e_per_ha", (before - after) / of(baseline, "area_ha")},
            {"net_t_co2e", after},
            {"subsidence_mm", of(option, "subsidence_mm")},
            {"summer_supply_m3", supply(option)},
            {"baseline_net_t_co2e", before},
            {"baseline_dry_net_t_co2e", dry(baseline)},
            {"baseline_subsidence_mm", of(baseline, "subsidence_mm")},
            {"baseline_summer_supply_m3", supply(baseline)},
            {"area_ha", of(baseline, "area_ha")},
            {"peat_area_ha", of(baseline, "peat_area_ha")},
            {"mean_from", basis.years.first},
            {"mean_to", basis.years.last}};
}

/// The rows of the whole, and the same by region as a table and on the regions' polygons.
void write_option_tables(const Study& found, OutputFolder& folder) {
    const PreparedRun& setup = *found.baseline.result.setup;
    const Names& regions = setup.site.regions->names();
    const bool is_synthetic = setup.output.is_synthetic;
    Names fields;
    std::string header;
    for (const auto& [name, value] : study_row(found, found.options.front(), 0, 0))
        header += ',' + fields.emplace_back(name);
    if (is_synthetic) fields.emplace_back("synthetic");
    TextWriter whole(folder.draft("options.csv"), setup.output.is_dutch);
    TextWriter by_region(folder.draft("options_by_region.csv"), setup.output.is_dutch);
    whole.write("option" + header + header_end(is_synthetic));
    by_region.write("region,option" + header + header_end(is_synthetic));
    std::optional<FeatureFile> features;
    std::map<std::string, std::vector<Rings>> polygons;
    if (setup.site.regions->has_map()) {
        features.emplace(folder.draft("options.gpkg"), "options", Names{"region", "option"}, fields);
        polygons = setup.site.regions->polygons(setup.site.cells());
    }
    for (const StudiedRun& option : found.options) {
        for (std::size_t at = 0; at < found.years.size() * (regions.size() + 1); ++at) {
            const std::size_t place = at % (regions.size() + 1);
            std::string text = csv_text(option.title);
            std::vector<double> numbers;
            for (const auto& [name, value] : study_row(found, option, at / (regions.size() + 1), place))
                std::isnan(numbers.emplace_back(value)) ? void(text += ',') : append_csv_number(text, value);
            text += row_end(is_synthetic);
            if (place == regions.size()) {
                whole.write(text);
                continue;
            }
            by_region.write(csv_text(regions[place]) + ',' + text);
            numbers.resize(fields.size(), 1);
            if (features) features->add({regions[place], option.title}, numbers, polygons[regions[place]]);
        }
    }
    whole.close();
    by_region.close();
    if (features) features->close();
}

std::vector<const StudiedRun*> baseline_and_options(const Study& found) {
    std::vector runs{&found.baseline};
    for (const StudiedRun& option : found.options) runs.push_back(&option);
    return runs;
}

void write_study_years(const Study& found, OutputFolder& folder) {
    const OutputSettings& output = found.baseline.result.setup->output;
    TextWriter file(folder.draft("years.csv"), output.is_dutch);
    const Names columns{"net_t_co2e", "oxidation_t_co2", "subsidence_mm", "extrapolated_ha"};
    file.write(fmt::format("option,year,{}{}", fmt::join(columns, ","), header_end(output.is_synthetic)));
    for (const StudiedRun* run : baseline_and_options(found)) {
        for (int year = 0; year < run->result.request.year_count; ++year) {
            const Amounts total = run->result.total(year);
            std::string text = fmt::format("{},{}", csv_text(run->title), output.period.start_year + year);
            for (const std::string& column : columns) append_csv_number(text, quantity_named(column).value(total));
            file.write(text + row_end(output.is_synthetic));
        }
    }
    file.close();
}

void write_study_maps(const Study& found, OutputFolder& folder, Reporter& reporter) {
    const std::array maps{&map_named("net_co2e")};
    const std::vector<const StudiedRun*> runs = baseline_and_options(found);
    std::vector<MapVariable> variables;
    for (const StudiedRun* run : runs) {
        const MapVariable& net = maps.front()->variable;
        variables.push_back({study_map_name(variables.size()), net.unit,
                             fmt::format("{}: {}", net.description, variables.empty() ? "baseline" : run->title)});
    }
    const TileValues values = [&](std::size_t step, const MapTile& tile) {
        for (std::size_t index = 0; index < runs.size(); ++index)
            runs[index]->result.fill_maps(step, maps,
                                          {tile.cells, tile.places, tile.first + index * tile.stride, tile.stride});
    };
    const Result& baseline = found.baseline.result;
    write_maps(folder.draft("maps.nc"), marked_title(baseline.setup->output), fmt::format("peatvox {}", version()),
               baseline.setup->site.cells(), time_axis(baseline.map_calendar_years()), variables, values, reporter);
}

/// The members in which it saves at least as much as every other option.
std::size_t times_first(const Study& found, const StudiedRun& option) {
    std::size_t count = 0;
    for (std::size_t member = 0; member < option.last_saved_t_co2e.size(); ++member) {
        const auto is_beaten = [&](const StudiedRun& other) {
            return other.last_saved_t_co2e[member] <= option.last_saved_t_co2e[member];
        };
        count += std::ranges::all_of(found.options, is_beaten) ? 1 : 0;
    }
    return count;
}

nlohmann::json study_record(const Study& found, const StudyRequest& request) {
    nlohmann::json record{{"weather", found.years.back().weather_name()},
                          {"members", request.members.value_or(0)},
                          {"skipped_ha", found.baseline.result.setup->plan->skipped_ha}};
    if (request.dry_weather_year) record["dry_weather_year"] = *request.dry_weather_year;
    for (const StudiedRun& option : found.options) {
        const Scenario& own = option.result.setup->scenario;
        nlohmann::json shares = nlohmann::json::array();
        for (const auto& [draw, share] : option.shares) shares.push_back({{"draw", draw}, {"share", share}});
        record["options"].push_back({{"title", option.title},
                                     {"layers", layers_json(own)},
                                     {"scenario", own.resolved()},
                                     {"variance_shares", shares},
                                     {"members_first", times_first(found, option)}});
    }
    return record;
}

}  // namespace

Study study_into(const std::string& out, Model& model, const Scenario& baseline,
                 const std::vector<StudyOption>& options, const StudyRequest& request, bool is_forced,
                 Reporter& outer_reporter) {
    RecordingReporter reporter(outer_reporter);
    FileGuard guard("study", baseline.all_files(), is_forced);
    for (const StudyOption& option : options) guard.add_inputs(option.scenario.all_files());
    OutputFolder folder(out);
    folder.claim({"options.csv", "options_by_region.csv", "options.gpkg", "years.csv", "maps.nc"}, guard);
    Study found = study(model, baseline, options, request, reporter);
    write_option_tables(found, folder);
    write_study_years(found, folder);
    write_study_maps(found, folder, reporter);
    nlohmann::json record = describe_run(*found.baseline.result.setup, model, 1);
    record["kind"] = "study";
    record["study"] = study_record(found, request);
    for (const StudyOption& option : options) {
        const bool is_file = option.scenario.layers().size() > baseline.layers().size();
        if (is_file) record["layers"].push_back(layers_json(option.scenario).back());
    }
    record["warnings"] = reporter.warnings;
    record["inputs"].update(inputs_json(InputRecord(found.inputs)));
    commit_outputs(record, folder);
    return found;
}

}  // namespace peatvox
