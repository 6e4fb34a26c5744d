#include "host/jobs/ensemble.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/run_record.hpp"
#include "host/studies/ensemble_maps.hpp"
#include "host/studies/ensemble_tables.hpp"
#include "io/scenario/edits.hpp"

namespace peatvox {
namespace {

std::shared_ptr<const PreparedRun> set_up_first(Model& model, const Members& members, Reporter& reporter) {
    model.expect_runs(members.count());
    return model.set_up(members.scenario(0), reporter);
}

/// What all parts of an ensemble agree on. The first member sets the grid and the map years.
struct Ensemble {
    Ensemble(Model& model, const Scenario& scenario, Reporter& reporter)
        : members(scenario),
          files(members.checked_files()),
          first(set_up_first(model, members, reporter)),
          map_years(Result{first, Request::of(*first)}.map_calendar_years()),
          identity("ensemble", scenario, *first->site.landscape, files) {}

    /// Notes in `times_done` the members of a part.
    [[nodiscard]] std::vector<std::uint32_t> read_members(const Archive& part, const std::string& path,
                                                          std::vector<std::uint8_t>& times_done) const {
        identity.check(part, path);
        std::vector<std::uint32_t> done = part.get<std::uint32_t>("members");
        for (const std::uint32_t member : done) ++times_done.at(member);
        return done;
    }

    [[nodiscard]] EnsembleMaps empty_maps() const { return {first->site.cells().size(), map_years.size()}; }

    Members members;
    std::vector<std::string> files;
    std::shared_ptr<const PreparedRun> first;
    std::vector<int> map_years;
    JobIdentity identity;
};

std::string member_file(const std::string& part, std::size_t member) {
    return std::filesystem::path(part).replace_filename(fmt::format("member-{}.h5", member + 1));
}

/// Shows the members' progress as one.
class MemberReporter : public RecordingReporter {
public:
    using RecordingReporter::RecordingReporter;
    void progress(const std::string& task, double share_done) override {
        const bool is_computing = task == "computing";
        RecordingReporter::progress(is_computing ? "members" : task,
                                    is_computing ? (done + share_done) / count : share_done);
    }
    double done = 0;
    double count = 1;
};

Result run_member(Model& model, const Ensemble& ensemble, std::size_t member, Reporter& reporter) {
    try {
        const auto setup =
            model.set_up(with_maps_only_in(ensemble.members.scenario(member), ensemble.map_years), reporter);
        const Cells& cells = setup->site.cells();
        if (cells.grid() != ensemble.first->site.cells().grid() ||
            cells.indices() != ensemble.first->site.cells().indices()) {
            throw InputError(
                "its cells differ from the first member's, so their maps cannot be averaged. Run it as an ensemble of "
                "its own.");
        }
        return model.run(setup, Request::of(*setup), reporter);
    } catch (const InputError& error) {
        throw InputError(fmt::format("member {}: {}", member + 1, error.what()));
    }
}

void write_ensemble(const Model& model, const Ensemble& ensemble, const std::vector<std::string>& parts,
                    OutputFolder& folder, RecordingReporter& reporter, int ranks, double members_s) {
    const auto start = Clock::now();
    const std::size_t count = ensemble.members.count();
    std::vector<std::uint8_t> times_done(count);
    std::vector<std::size_t> part_of(count);
    EnsembleMaps maps = ensemble.empty_maps();
    Overhead overhead;
    for (std::size_t index = 0; index < parts.size(); ++index) {
        const Archive part(parts[index], part_format, Archive::Mode::read);
        for (const std::uint32_t member : ensemble.read_members(part, parts[index], times_done))
            part_of[member] = index;
        maps.add(part);
        overhead.add(overhead_in(part));
        for (const std::string warning : nlohmann::json::parse(part.get_text("warnings"))) reporter.warn(warning);
    }
    check_coverage(times_done, "members");
    const PreparedRun& first = *ensemble.first;
    write_ensemble_tables(
        ensemble.members, [&](std::size_t member) { return member_file(parts[part_of[member]], member); },
        first.output.is_synthetic, folder, reporter);
    if (!ensemble.map_years.empty()) maps.write(folder.draft("maps.nc"), first, ensemble.map_years, count, reporter);
    nlohmann::json record = describe_run(first, model, ranks);
    record["kind"] = "ensemble";
    record["scenario"] = Scenario::from_json(ensemble.identity.scenario_json, "/").resolved();
    record["members"] = count;
    record["warnings"] = reporter.warnings;
    record["timings"] = {{"members_s", members_s}, {"write_s", seconds_since(start)}};
    record_overhead(overhead, record);
    commit_outputs(record, folder);
}

/// False if it was asked to stop.
bool run_members(Model& model, const Ensemble& ensemble, const std::vector<std::uint32_t>& own, const PartFolder& parts,
                 MemberReporter& reporter) {
    EnsembleMaps maps = ensemble.empty_maps();
    std::vector<std::uint32_t> done;
    Overhead overhead;
    const auto save = [&] {
        Archive part(parts.own_part(), part_format, Archive::Mode::write);
        ensemble.identity.stamp(part);
        part.put("members", done);
        part.put_text("warnings", nlohmann::json(reporter.warnings).dump());
        maps.save(part);
        put_overhead(part, overhead);
        part.commit();
    };
    reporter.count = static_cast<double>(own.size());
    try {
        for (const std::uint32_t member : own) {
            reporter.step("computing", 0);
            const Result result = run_member(model, ensemble, member, reporter);
            save_member(member_file(parts.own_part(), member), result);
            maps.add(result);
            overhead.add(result.overhead);
            done.push_back(member);
            save();
            ++reporter.done;
        }
    } catch (const Interrupted&) {
        return false;
    }
    if (own.empty() && parts.earlier_parts().empty()) save();  // shows `merge` that this shard has run
    return true;
}

}  // namespace

void run_ensemble(Model& model, const Scenario& scenario, const JobOptions& options, Team& team,
                  Reporter& outer_reporter) {
    MemberReporter reporter(outer_reporter);
    std::optional<OutputFolder> folder;
    if (team.rank() == 0 && options.shard_count == 0) folder.emplace(options.folder);
    const Ensemble ensemble(model, scenario, reporter);
    const PartFolder parts(options, team, reporter);
    std::vector<std::uint8_t> is_done(ensemble.members.count());
    for (const std::string& path : parts.earlier_parts())
        std::ignore = ensemble.read_members(Archive(path, part_format, Archive::Mode::read), path, is_done);
    if (options.resumes)
        reporter.note(
            fmt::format("resuming with {} of {} members done.", std::ranges::count(is_done, 1), is_done.size()));

    const auto start = Clock::now();
    if (team.any(!run_members(model, ensemble, own_share(is_done, options, team), parts, reporter))) {
        throw Interrupted(fmt::format("stopped. The finished members are in {}; add --resume to go on.", parts.path()));
    }
    if (folder)
        write_ensemble(model, ensemble, PartFolder::parts_in(parts.path()), *folder, reporter, team.size(),
                       seconds_since(start));
}

void merge_ensemble(Model& model, const Scenario& scenario, const std::vector<std::string>& parts, OutputFolder& folder,
                    RecordingReporter& reporter) {
    write_ensemble(model, Ensemble(model, scenario, reporter), parts, folder, reporter, 1, 0);
}

}  // namespace peatvox
