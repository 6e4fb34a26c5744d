// The parsed command line, and one function for each command.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/cli/terminal.hpp"
#include "app/commands/folder_commands.hpp"
#include "app/commands/out_files.hpp"
#include "app/server/server.hpp"
#include "host/calibration/calibration_files.hpp"
#include "host/jobs/job.hpp"
#include "host/places/fetch_place.hpp"
#include "host/studies/habitat_table.hpp"
#include "host/studies/ranking.hpp"
#include "host/studies/study.hpp"
#include "io/subsurface/geotop_writer.hpp"

namespace peatvox {

/// Everything that the command line can say.
struct Arguments {
    std::string scenario, out, shard, target, size = "district", page, language = "en";
    std::vector<std::string> settings, paths, layers;
    ModelOptions model;
    JobOptions job;
    SolveRequest solve;
    RankRequest ranking;
    StudyRequest study;
    CalibrationRequest calibration;
    HabitatRequest habitat;
    FetchRequest fetch;
    PlaceRequest place;
    ServeOptions server;
    std::optional<double> ground_level_m;
    std::string unit;
    int columns = 850'000;
    int year = 0;
    bool serves = false;
    bool starts_from_parcels = false;
    bool is_cumulative = false;
    bool as_json = false;

    [[nodiscard]] Scenario read_scenario() const { return Scenario::from_files(scenario, layers, settings); }
    [[nodiscard]] Destination destination() const { return {out, job.is_forced, language}; }
};

/// What a command works with.
struct Context {
    const Arguments& arguments;
    Team& team;
    TerminalReporter& reporter;

    /// Says which back end it picked.
    [[nodiscard]] Model make_model() const;
};

void run_command(const Context& context);
void ensemble_command(const Context& context);
void merge_command(const Context& context);
void prepare_command(const Context& context);
void demo_command(const Context& context);
void init_command(const Context& context);
void fetch_command(const Context& context);
void check_command(const Context& context);
void solve_command(const Context& context);
void rank_command(const Context& context);
void study_command(const Context& context);
void calibrate_command(const Context& context);
void compare_command(const Context& context);
void habitat_command(const Context& context);
void wells_command(const Context& context);
void report_command(const Context& context);
void serve_command(const Context& context);
void bench_command(const Context& context);
void reference_command(const Context& context);

void print_ensemble(const std::string& folder);
class ComparedFolders;
struct BandComparison;
void print_bands(const ComparedFolders& compared, const BandComparison& bands);

}  // namespace peatvox
