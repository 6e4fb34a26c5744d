#include "host/jobs/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/jobs/ensemble.hpp"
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

/// Returns what their making took.
Overhead add_parts(const std::vector<std::string>& paths, const JobIdentity& identity, Outcome& total) {
    Overhead overhead;
    for (const std::string& path : paths) {
        const Archive part(path, part_format, Archive::Mode::read);
        identity.check(part, path);
        Outcome outcome;
        outcome.is_done = part.get<std::uint8_t>("is_done");
        outcome.sums = part.get<Fixed>("sums");
        outcome.kept = part.get<float>("kept");
        outcome.voxel_lost_kg_m2 = part.get<float>("voxel_lost_kg_m2");
        const auto shape = [](const Outcome& of) {
            return std::array{of.is_done.size(), of.sums.size(), of.kept.size(), of.voxel_lost_kg_m2.size()};
        };
        if (shape(outcome) != shape(total)) part.fail_as_damaged("its arrays do not fit these inputs");
        total.add(outcome);
        overhead.add(overhead_in(part));
    }
    return overhead;
}

void write_result(const Result& result, const Model& model, int ranks, double read_s, OutputFolder& folder,
                  RecordingReporter& reporter) {
    const auto start = Clock::now();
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
    const PartFolder parts(options, team, reporter);
    std::optional<Outcome> earlier;
    std::vector<std::uint8_t> is_done(setup->plan->unit_count());
    if (!parts.earlier_parts().empty()) {
        add_parts(parts.earlier_parts(), identity, earlier.emplace(*setup, request));
        is_done = earlier->is_done;
    }
    if (options.resumes)
        reporter.note(
            fmt::format("resuming with {} of {} units done.", std::ranges::count(is_done, 1), is_done.size()));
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

    if (earlier) result.outcome.add(*earlier);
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
                                   Reporter& outer_reporter) {
    RecordingReporter reporter(outer_reporter);
    const auto start = Clock::now();
    const std::vector<std::string> parts = find_parts(folders);
    const auto text = [&](const char* name) {
        return Archive(parts.front(), part_format, Archive::Mode::read).get_text(name);
    };
    const Scenario scenario = Scenario::from_json(text("scenario"), "/");
    OutputFolder folder(out);
    if (text("kind") == "ensemble") {
        merge_ensemble(model, scenario, parts, folder, reporter);
        return std::nullopt;
    }
    const auto setup = model.set_up(scenario, reporter);
    Result result{setup, Request::of(*setup)};
    result.outcome = Outcome(*setup, result.request);
    result.overhead = add_parts(parts, JobIdentity("run", setup->scenario, *setup->site.landscape), result.outcome);
    check_coverage(result.outcome.is_done, "units of columns");
    write_result(result, model, 1, seconds_since(start), folder, reporter);
    return result;
}

}  // namespace peatvox
