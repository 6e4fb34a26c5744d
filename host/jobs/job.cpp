#include "host/jobs/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/jobs/ensemble.hpp"
#include "host/ledger/cautions.hpp"
#include "host/run_record.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

void save_part(const std::string& path, const JobRecord& job, const Result& result) {
    const Outcome& outcome = result.outcome;
    Archive part(path, part_format, Archive::Mode::write);
    job.stamp(part);
    put_layouts(part, *result.setup);
    part.put("is_done", outcome.is_done);
    part.put("sums", outcome.sums);
    part.put("kept", outcome.kept);
    part.put("voxel_lost_kg_m2", outcome.voxel_lost_kg_m2);
    put_overhead(part, result.overhead);
    part.commit();
}

/// A part's work, with its rows put by their names where this release has them.
Outcome outcome_in(const Archive& part, const PreparedRun& setup, const Request& request) {
    const SumLayout sum_layout(*setup.plan, summed_rows_in(part, setup));
    const std::size_t columns = setup.plan->columns.size();
    const KeptLayout kept_layout(kept_rows_in(part, setup), columns);
    const std::vector<Fixed> sums = part.get<Fixed>("sums");
    const std::vector<float> kept = part.get<float>("kept");
    Outcome outcome(setup, request);
    const std::array wanted{outcome.is_done.size(), request.year_count * sum_layout.year_size() + 1,
                            request.map_years.size() * kept_layout.row_count() * columns,
                            outcome.voxel_lost_kg_m2.size()};
    outcome.is_done = part.get<std::uint8_t>("is_done");
    outcome.voxel_lost_kg_m2 = part.get<float>("voxel_lost_kg_m2");
    if (wanted != std::array{outcome.is_done.size(), sums.size(), kept.size(), outcome.voxel_lost_kg_m2.size()})
        part.fail_as_damaged("its arrays do not fit these inputs");
    outcome.sums = setup.sum_layout.taken_from(sum_layout, sums);
    for (std::size_t map = 0; map < request.map_years.size(); ++map) {
        for (const column::Row row : setup.kept_layout.rows())
            std::copy_n(kept.data() + kept_layout.first_of(map, row), columns,
                        outcome.kept.data() + setup.kept_layout.first_of(map, row));
    }
    return outcome;
}

/// The parts that were on disk, added up.
struct StoredWork {
    StoredWork(const std::vector<std::string>& paths, const JobRecord& job, const PreparedRun& setup,
               const Request& request, Reporter& reporter)
        : outcome(setup, request), outdated(outcome.is_done.size()) {
        for (const std::string& path : paths) {
            const Archive part(path, part_format, Archive::Mode::read);
            job.check(part, path);
            if (holds_for(part, setup)) {
                outcome.add(outcome_in(part, setup, request));
                overhead.add(overhead_in(part));
                continue;
            }
            reporter.note(outdated_part_note(path));
            std::vector<std::uint8_t> is_done = part.get<std::uint8_t>("is_done");
            is_done.resize(outdated.size(), 1);  // other physics may have had fewer columns
            std::ranges::transform(outdated, is_done, outdated.begin(), std::bit_or<>());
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
    reporter.warn_of(cautions_of(result));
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
    const JobRecord job("run", setup->scenario, *setup);
    const FileGuard guard("run", setup->files(), options.is_forced);
    if (folder) claim_outputs(setup, request, guard, *folder, reporter);
    const PartFolder parts(options, team, reporter, guard);
    std::optional<StoredWork> earlier;
    std::vector<std::uint8_t> is_done(setup->plan->unit_count());
    if (!parts.earlier_parts().empty())
        is_done = earlier.emplace(parts.earlier_parts(), job, *setup, request, reporter).outcome.is_done;
    if (options.resumes)
        reporter.note(fmt::format("resuming with {} of {} units done.",
                                  std::ranges::count(is_done, 1) + (earlier ? earlier->units_to_do_again().size() : 0),
                                  is_done.size()));
    const double read_s = seconds_since(start);

    Result result{setup, request, Outcome(*setup, request)};
    const std::vector<std::uint32_t> units = own_share(is_done, options, team);
    const auto is_finished = [&] { return std::ranges::count(result.outcome.is_done, 1) == std::ssize(units); };
    const LoopMeter meter(model.engine());
    const auto save = [&] { save_part(parts.own_part(), job, result); };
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
    const auto first_part = [&] { return Archive(parts.front(), part_format, Archive::Mode::read); };
    const Scenario scenario = JobRecord::scenario_in(first_part());
    OutputFolder folder(out);
    if (first_part().get_text("kind") == "ensemble") {
        merge_ensemble(model, scenario, parts, folder, reporter, is_forced);
        return std::nullopt;
    }
    const auto setup = model.set_up(scenario, reporter);
    Result result{setup, Request::of(*setup)};
    claim_outputs(setup, result.request, {"run", setup->files(), is_forced}, folder, reporter);
    StoredWork stored(parts, JobRecord("run", setup->scenario, *setup), *setup, result.request, reporter);
    simulate(*setup, result.request, model.engine(), stored.units_to_do_again(), stored.outcome, reporter);
    result.outcome = std::move(stored.outcome);
    result.overhead = stored.overhead;
    check_coverage(result.outcome.is_done, "units of columns");
    write_result(result, model, 1, seconds_since(start), folder, reporter);
    return result;
}

}  // namespace peatvox
