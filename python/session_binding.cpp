// The commands that need a model.
#include <unistd.h>

#include "app/commands/site_check.hpp"
#include "app/server/server.hpp"
#include "host/calibration/calibration_files.hpp"
#include "host/jobs/ensemble.hpp"
#include "host/ledger/outputs.hpp"
#include "host/run_record.hpp"
#include "io/scenario/idle_settings.hpp"
#include "python/binding.hpp"

namespace peatvox::python {
namespace {

struct Session {
    explicit Session(const ModelOptions& options) : model(options) {}

    template <class Work>
    void in_turn(Watch& watch, Work work) {
        watch.without_gil([&] {
            const auto turn = take_turn(mutex, watch);
            work();
        });
    }

    Model model;
    std::timed_mutex mutex;
};

Run run_once(Session& session, const Scenario& scenario, Watch& watch) {
    Run done;
    session.in_turn(watch, [&] {
        RecordingReporter reporter(watch);
        done.result = session.model.run(scenario, reporter);
        done.record = describe_run(*done.result.setup, session.model, 1);
        done.record["carbon_balance"] = carbon_balance(done.result);
        done.record["warnings"] = reporter.warnings;
        done.record["timings"] = {{"year_loop_s", done.result.compute_s}};
        record_overhead(done.result.overhead, done.record);
    });
    return done;
}

void write_run(Session& session, const Run& run, const std::string& path, bool is_forced, Watch& watch) {
    session.in_turn(watch, [&] {
        OutputFolder folder(path);
        claim_outputs(run.result.setup, run.result.request, {"run", run.result.setup->files(), is_forced}, folder,
                      watch);
        write_outputs(run.result, folder, watch);
        commit_outputs(run.record, folder);
    });
}

json check_site(Model& model, const Scenario& scenario, const json& /*request*/, Reporter& reporter) {
    const SiteCheck found(model, scenario, reporter);
    const PreparedRun& setup = *found.setup;
    json maps = json::array();
    for (const SiteCheck::Map& map : found.maps)
        maps.push_back({map.key, map.path, map.coverage_percent, map.lowest, map.highest, map.values});
    json uses = json::array();
    for (const auto& [use, amounts] : found.by_land_use)
        uses.push_back({land_use_names[index_of(use)], amounts[amount::area_ha], amounts[amount::peat_area_ha]});
    return {{"title", marked_title(setup.output)},
            {"years", {setup.scenario.start_year(), setup.scenario.integer("end_year")}},
            {"mode", setup.scenario.text("groundwater.mode")},
            {"bbox", setup.site.cells().grid().box()},
            {"cell_m", setup.site.cells().grid().cell_m},
            {"cells", setup.site.cells().size()},
            {"columns", setup.plan->columns.size()},
            {"regions", setup.site.regions->names().size()},
            {"members", found.members},
            {"area_ha", found.total[amount::area_ha]},
            {"peat_area_ha", found.total[amount::peat_area_ha]},
            {"skipped_ha", setup.plan->skipped_ha},
            {"memory_mb", found.memory_mb},
            {"maps", maps},
            {"land_uses", uses}};
}

json solve_target(Model& model, const Scenario& scenario, const json& given, Reporter& reporter) {
    SolveRequest request{.target = Target::parse(given.at("target")),
                         .quantity = given.at("column"),
                         .year = given.at("year"),
                         .first_year = given.at("from_year"),
                         .most_m = given.at("max_raise_m"),
                         .regions = given.at("regions"),
                         .land_uses = given.at("land_uses"),
                         .takes_single_years = given.at("single_year"),
                         .is_for_own_area = given.at("own_area")};
    for (const json& point : given.at("polygon")) request.polygon.push_back({point.at(0), point.at(1)});
    reporter.warn_of(idle_in_single_run(scenario));
    const Solution found = solve(model, scenario, request, reporter);
    json answer = solution_json(found);
    answer["synthetic"] = found.is_synthetic;
    return answer;
}

json rank_regions(Model& model, const Scenario& scenario, const json& given, Reporter& reporter) {
    RankRequest request{.rises_m = given.at("rises_m"),
                        .drains = given.at("drains"),
                        .land_uses = given.at("land_uses"),
                        .costs = given.at("costs"),
                        .year = given.at("year"),
                        .first_year = given.at("from_year"),
                        .is_by_level_area = given.at("by") == "level-area",
                        .takes_single_years = given.at("single_year"),
                        .depths_m = given.at("depths_m"),
                        .plans_each_region = given.at("by") == "region"};
    if (!given.at("target").is_null()) request.target = Target::parse(given.at("target"));
    rank_and_report(destination_of(given), model, scenario, request, reporter);
    return {};
}

json study_options(Model& model, const Scenario& scenario, const json& given, Reporter& reporter) {
    const json& changes = given.at("changes");
    study_and_report(destination_of(given), model, scenario.with_overrides(changes),
                     read_study_options(scenario, changes, sources_of(given.at("options"))),
                     {given.at("years"), optional_of<int>(given.at("drought")), optional_of<int>(given.at("members"))},
                     reporter);
    return {};
}

json run_members(Model& model, const Scenario& scenario, const json& given, Reporter& reporter) {
    Team alone;
    run_ensemble(model, scenario,
                 {.folder = given.at("out"), .resumes = given.at("resume"), .is_forced = given.at("force")}, alone,
                 reporter);
    return {};
}

json calibrate_keys(Model& model, const Scenario& scenario, const json& given, Reporter& reporter) {
    const CalibrationRequest request{given.at("observations"),
                                     given.at("fit"),
                                     {given.at("years"), given.at("sinking"), given.at("quantity"), given.at("field")},
                                     given.at("relative"),
                                     given.at("soft_loss"),
                                     given.at("max_runs")};
    calibrate_into(given.at("out"), model, scenario, request, given.at("force"), reporter);
    return {};
}

json prepare_store(Model& model, const Scenario& scenario, const json& given, Reporter& reporter) {
    prepare_into(destination_of(given), model, scenario, reporter);
    return {};
}

std::string do_command(Session& session, const std::string& name, const Scenario& scenario, const std::string& request,
                       Watch& watch) {
    const std::map<std::string, decltype(&check_site)> commands{
        {"check", check_site},     {"solve", solve_target},       {"rank", rank_regions},    {"study", study_options},
        {"ensemble", run_members}, {"calibrate", calibrate_keys}, {"prepare", prepare_store}};
    json answer;
    session.in_turn(watch, [&] { answer = commands.at(name)(session.model, scenario, json::parse(request), watch); });
    return text_of(answer);
}

class OpenPage {
public:
    OpenPage(Session& session, const Scenario& scenario, const std::string& request, Watch& watch) {
        const json given = json::parse(request);
        const ServeOptions options{given.at("host"),     given.at("port"),  given.at("allow_hosts"),
                                   given.at("language"), given.at("tiles"), true};
        watch.without_gil(
            [&] { server_ = std::make_unique<PageServer>(session.model, session.mutex, scenario, options, watch); });
        address = server_->address();
    }
    ~OpenPage() { close(); }
    OpenPage(const OpenPage&) = delete;
    OpenPage& operator=(const OpenPage&) = delete;

    /// A fork has none of the server's threads to wait for, and shares its socket.
    void close() { getpid() == owner_ ? server_.reset() : void(std::ignore = server_.release()); }

    std::string address;

private:
    std::unique_ptr<PageServer> server_;
    pid_t owner_ = getpid();
};

}  // namespace

void bind_session(py::module_& module) {
    py::class_<Session>(module, "Session")
        .def(py::init([](const std::string& backend, int threads, double device_memory_mb) {
            return std::make_unique<Session>(ModelOptions{backend, threads, device_memory_mb});
        }))
        .def("run", &run_once)
        .def("write", &write_run)
        .def("command", &do_command)
        .def("grid", [](Session& session, const Scenario& scenario, Watch& watch) {
            Grid grid;
            session.in_turn(watch, [&] { grid = session.model.load(scenario, watch).cells().grid(); });
            return grid;
        });
    py::class_<OpenPage>(module, "OpenPage")
        .def(py::init<Session&, const Scenario&, const std::string&, Watch&>(), py::keep_alive<1, 2>())
        .def_readonly("address", &OpenPage::address)
        .def("close", &OpenPage::close);
}

}  // namespace peatvox::python
