// The commands that need no scenario.
#include "app/commands/compared_folders.hpp"
#include "app/commands/out_files.hpp"
#include "app/commands/well_files.hpp"
#include "base/text.hpp"
#include "host/places/fetch_place.hpp"
#include "host/run_record.hpp"
#include "host/studies/habitat_table.hpp"
#include "io/subsurface/geotop_writer.hpp"
#include "python/binding.hpp"

namespace peatvox::python {
namespace {

json basis_json(const Basis& basis) {
    return {{"year", basis.year}, {"years", {basis.years.first, basis.years.last}}, {"weather", basis.weather_name()}};
}

json runs_json(const Comparison& runs) {
    const auto row = [&](const std::string& name, const Comparison::Pair& pair) {
        return json{name, pair[0].value(), pair[1].value(), Comparison::difference(pair),
                    runs.is_cumulative_by_part ? Comparison::saved_so_far(pair) : NAN};
    };
    json answer = basis_json(runs);
    answer["by_land_use"] = answer["by_region"] = json::array();
    for (const auto& [name, pair] : runs.by_land_use) answer["by_land_use"].push_back(row(name, pair));
    for (const auto& [name, pair] : runs.by_region) answer["by_region"].push_back(row(name, pair));
    const Figures whole = runs.figures(runs.quantity).value();
    answer["figures"] = {
        {"a", whole.baseline()}, {"b", whole.option()}, {"saved", whole.saved()}, {"first", whole.first()}};
    if (runs.cumulative_years) answer["figures"]["saved_so_far"] = whole.saved_so_far();
    return answer;
}

json compare_folders(const json& given, Reporter& reporter) {
    const ComparedFolders compared(
        {given.at("a"), given.at("b"), given.at("column"), given.at("target"), given.at("out"), given.at("year"),
         given.at("single_year"), given.at("cumulative"), given.at("force")},
        reporter);
    compared.write();
    json answer;
    if (compared.runs) {
        answer = runs_json(*compared.runs);
        if (compared.goal) answer.update({{"goal", *compared.goal}, {"met", compared.meets_goal}});
    } else {
        const BandComparison& bands = *compared.bands;
        answer = basis_json(bands.basis);
        answer["shares"] = json::array();
        for (const auto& [draw, share] : bands.shares) answer["shares"].push_back({draw, share});
        if (!compared.request.target.empty()) answer["members_on_target"] = bands.members_on_target;
    }
    answer["csv"] = compared.csv();
    answer["synthetic"] = compared.is_synthetic;
    return answer;
}

json report_on(const json& given, Reporter& reporter) {
    report_into(given.at("out"), given.at("folders"),
                {given.at("language"), given.at("target"), given.at("year"), given.at("single_year")},
                given.at("force"), reporter);
    return {};
}

json read_record(const json& given, Reporter& /*reporter*/) {
    return StoredResults(given.at("folder"), results_format_version).record();
}

json copy_folder(const json& given, Reporter& /*reporter*/) {
    copy_results(given.at("folder"), destination_of(given));
    return {};
}

json merge_folders(const json& given, Reporter& reporter) {
    Model model;
    merge_shards(model, given.at("folders"), given.at("out"), reporter, given.at("force"));
    return {};
}

json make_demo(const json& given, Reporter& reporter) {
    Model model;
    demo_and_report(destination_of(given), model, given.at("size") == "national", reporter);
    return {};
}

json habitat_table(const json& given, Reporter& /*reporter*/) {
    return habitat_emissions(
        {given.at("areas"), given.at("factors"), given.at("gwp"), given.at("sres"), given.at("large_polders")});
}

json well_figures(const json& given, Reporter& reporter) {
    Faults faults;
    json all = json::array();
    for (const Well& well : wells_in(given.at("files"), given.at("unit"),
                                     optional_of<double>(given.at("ground_level_m")), faults, reporter))
        all.push_back(well_json(well, WellStatistics(well), given.at("year")));
    faults.throw_if_any();
    return all;
}

json fetch_whole_place(const json& given, Reporter& reporter) {
    PlaceRequest request{.name = given.at("name"),
                         .box = optional_of<Box>(given.at("bbox")),
                         .area_file = given.at("area"),
                         .folder = given.at("out"),
                         .sources = {given.at("only"), given.at("without"), given.at("geotop")},
                         .cache = given.at("cache"),
                         .services = given.at("services"),
                         .client = {.mirror = given.at("mirror")},
                         .refreshes = given.at("refresh"),
                         .is_forced = given.at("force")};
    request.client.retries = optional_of<int>(given.at("retries")).value_or(request.client.retries);
    request.client.timeout_s = optional_of<int>(given.at("timeout_s")).value_or(request.client.timeout_s);
    if (request.folder.empty()) request.folder = name_key(request.name);
    return {request.folder, fetch_place(request, reporter)};
}

json fetch_voxels(const json& given, Reporter& reporter) {
    FetchRequest request{.box = given.at("bbox"), .path = given.at("out"), .is_forced = given.at("force")};
    request.url = HttpClient({.mirror = given.at("mirror")}, reporter)
                      .mirrored(optional_of<std::string>(given.at("url")).value_or(request.url));
    request.variables = optional_of<Names>(given.at("variables")).value_or(request.variables);
    request.retries = optional_of<int>(given.at("retries")).value_or(request.retries);
    make_parent_folder(request.path);
    fetch_geotop(request, reporter);
    return {};
}

}  // namespace

void bind_commands(py::module_& module) {
    module.def("command", [](const std::string& name, const std::string& request, Watch& watch) {
        const std::map<std::string, decltype(&report_on)> commands{
            {"compare", compare_folders},  {"report", report_on},    {"record", read_record},
            {"copy", copy_folder},         {"merge", merge_folders}, {"demo", make_demo},
            {"habitat", habitat_table},    {"wells", well_figures},  {"fetch", fetch_whole_place},
            {"fetch_geotop", fetch_voxels}};
        json answer;
        watch.without_gil([&] { answer = commands.at(name)(json::parse(request), watch); });
        return text_of(answer);
    });
}

}  // namespace peatvox::python
