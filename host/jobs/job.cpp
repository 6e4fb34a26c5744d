#include "host/jobs/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/jobs/earlier_parts.hpp"
#include "host/jobs/ensemble.hpp"
#include "host/ledger/cautions.hpp"
#include "host/run_record.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

void save_part(const std::string& path, const JobIdentity& identity, const Outcome& outcome, const Overhead& overhead) {
    Archive part(path, part_format, Archive::Mode::write);
    identity.stamp(part);
    part.put("is_done", outcome.is_done);
    part.put("sums", outcome.sums);
    part.put("kept", outcome.kept);
    part.put("voxel_lost_kg_m2", outcome.voxel_lost_kg_m2);
    put_overhead(part, overhead);
    part.commit();
}

/// The parts that were on disk, added up.
struct StoredWork {
    StoredWork(const std::vector<std::string>& paths, const JobIdentity& identity, const PreparedRun& setup,
               const Request& request, Reporter& reporter)
        : outcome(setup, request), outdated(outcome.is_done.size()) {
        std::optional<bool> earlier_holds;
        for (const std::string& path : paths) {
            const Archive part(path, part_format, Archive::Mode::read);
            identity.check(part, path);
            Outcome own;
            own.is_done = part.get<std::uint8_t>("is_done");
            own.sums = part.get<Fixed>("sums");
            own.kept = part.get<float>("kept");
            own.voxel_lost_kg_m2 = part.get<float>("voxel_lost_kg_m2");
            const bool is_earlier = part.version() < part_format.version;
            if (is_earlier && !earlier_holds) earlier_holds = earlier_run_holds_for(setup);
            if (is_earlier && !(earlier_holds == true && widen_earlier_run(own, part.version(), setup, request))) {
                reporter.note(outdated_part_note(path));
                own.is_done.resize(outdated.size(), 1);  // peatland that cannot oxidise had no column then
                std::ranges::transform(outdated, own.is_done, outdated.begin(), std::bit_or<>());
                continue;
            }
            const auto shape = [](const Outcome& of) {
                return std::array{of.is_done.size(), of.sums.size(), of.kept.size(), of.voxel_lost_kg_m2.size()};
            };
            if (shape(own) != shape(outcome)) part.fail_as_damaged("its arrays do not fit these inputs");
            outcome.add(own);
            overhead.add(overhead_in(part));
        }
    }

    [[nodiscard]] std::vector<std::uint32_t> units_to_do_again() const {
        std::vector<std::uint32_t> units;
        for (std::uint32_t unit = 0; unit < outdated.size(); ++unit) {
            if (outdated[unit] != 0 && outcome.is_done[unit] == 0) units.push_back(unit);
        }
        return units;
    }

    Outcome outcome;
    Overhead overhead;                   ///< of their making
    std::vector<std::uint8_t> outdated;  ///< by unit: it is in a part that cannot serve
};

void write_result(const Result& result, const Model& model, int ranks, double read_s, OutputFolder& folder,
                  RecordingReporter& reporter) {
    const auto start = Clock::now();
    for (const std::string& caution : cautions_of(result)) reporter.warn(caution);
    write_outputs(result, folder, reporter);
    nlohmann::json record = describe_run(*result.setup, model, ranks);
    record["batches"] = result.batches;
    record["carbon_balance"] = carbon_balance(result);
    record["warnings"] = reporter.warnings;
    record["timings"] = {{"read_s", read_s}, {"year_loop_s", result.compute_s}, {"write_s", seconds_since(start)}};
    record_overhead(result.overhead, record);
    commit_outputs(record, folder);
}

std::vector<std::string> find_parts(const std::vector<std::string>& folders) {
    std::set<std::string> parts;
    for (const std::string& folder : folders) {
        std::vector<std::string> places = expand_pattern(fs::path(folder) / "shard-*-of-*");
        places.push_back(folder);
        const std::size_t known = parts.size();
        for (const std::string& place : places) {
            for (const std::string& part : PartFolder::parts_in(place)) parts.insert(fs::canonical(part));
        }
        if (parts.size() == known)
            throw InputError(
                fmt::format("{}: holds no further shards. Name each folder that --shard runs wrote to, once.", folder));
    }
    return {parts.begin(), parts.end()};
}

}  // namespace

std::optional<Result> run_job(Model& model, const Scenario& scenario, const JobOptions& options, Team& team,
                              Reporter& outer_reporter) {
    RecordingReporter reporter(outer_reporter);
    const bool writes_outputs = team.rank() == 0 && options.shard_count == 0;
    const auto start = Clock::now();
    std::optional<OutputFolder> folder;
    if (writes_outputs) folder.emplace(options.folder);
    const auto setup = model.set_up(scenario, reporter);
    const Request request = Request::of(*setup);
    const JobIdentity identity("run", setup->scenario, *setup->site.landscape);
    const FileGuard guard("run", setup->files(), options.is_forced);
    if (folder) claim_outputs(setup, request, guard, *folder, reporter);
    const PartFolder parts(options, team, reporter, guard);
    std::optional<StoredWork> earlier;
    std::vector<std::uint8_t> is_done(setup->plan->unit_count());
    if (!parts.earlier_parts().empty())
        is_done = earlier.emplace(parts.earlier_parts(), identity, *setup, request, reporter).outcome.is_done;
    if (options.resumes)
        reporter.note(fmt::format("resuming with {} of {} units done.",
                                  std::ranges::count(is_done, 1) + (earlier ? earlier->units_to_do_again().size() : 0),
                                  is_done.size()));
    const double read_s = seconds_since(start);

    Result result{setup, request, Outcome(*setup, request)};
    const std::vector<std::uint32_t> units = own_share(is_done, options, team);
    const auto is_finished = [&] { return std::ranges::count(result.outcome.is_done, 1) == std::ssize(units); };
    const LoopMeter meter(model.engine());
    const auto save = [&] { save_part(parts.own_part(), identity, result.outcome, result.overhead); };
    const auto interval =
        std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(options.checkpoint_every_s));
    bool is_stopped = false;
    try {
        while (!is_finished()) {
            result.batches +=
                simulate(*setup, request, model.engine(), units, result.outcome, reporter, Clock::now() + interval);
            result.overhead = meter.overhead();
            if (!is_finished()) save();
        }
    } catch (const Interrupted&) {
        is_stopped = true;
        result.overhead = meter.overhead();
        save();
    }
    const std::string resume_hint =
        fmt::format("stopped. The work so far is in {}; add --resume to go on.", parts.path());
    const bool any_stopped = team.any(is_stopped);
    if (!is_stopped && (any_stopped || options.shard_count > 0)) save();
    if (any_stopped) {
        team.any(false);
        throw Interrupted(resume_hint);
    }
    if (options.shard_count > 0) return std::nullopt;
    team.gather(result.outcome);
    std::vector<std::int64_t> counts = result.overhead.counts();
    team.gather_counts(counts);
    result.overhead = Overhead::from_counts(counts);
    result.compute_s = meter.seconds();
    if (!writes_outputs) return std::nullopt;

    if (earlier) result.outcome.add(earlier->outcome);
    check_coverage(result.outcome.is_done, "units");
    try {
        write_result(result, model, team.size(), read_s, *folder, reporter);
    } catch (const Interrupted&) {
        parts.remove();
        save();
        throw Interrupted(resume_hint);
    }
    parts.remove();
    return result;
}

std::optional<Result> merge_shards(Model& model, const std::vector<std::string>& folders, const std::string& out,
                                   Reporter& outer_reporter, bool is_forced) {
    RecordingReporter reporter(outer_reporter);
    const auto start = Clock::now();
    const std::vector<std::string> parts = find_parts(folders);
    const auto text = [&](const char* name) {
        return Archive(parts.front(), part_format, Archive::Mode::read).get_text(name);
    };
    const Scenario scenario = Scenario::from_json(text("scenario"), "/");
    OutputFolder folder(out);
    if (text("kind") == "ensemble") {
        merge_ensemble(model, scenario, parts, folder, reporter, is_forced);
        return std::nullopt;
    }
    const auto setup = model.set_up(scenario, reporter);
    Result result{setup, Request::of(*setup)};
    claim_outputs(setup, result.request, {"run", setup->files(), is_forced}, folder, reporter);
    StoredWork stored(parts, JobIdentity("run", setup->scenario, *setup->site.landscape), *setup, result.request,
                      reporter);
    simulate(*setup, result.request, model.engine(), stored.units_to_do_again(), stored.outcome, reporter);
    result.outcome = std::move(stored.outcome);
    result.overhead = stored.overhead;
    check_coverage(result.outcome.is_done, "units of columns");
    write_result(result, model, 1, seconds_since(start), folder, reporter);
    return result;
}

}  // namespace peatvox
