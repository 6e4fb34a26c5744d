#include "host/jobs/ensemble.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/ledger/cautions.hpp"
#include "host/run_record.hpp"
#include "host/studies/ensemble_bands.hpp"
#include "host/studies/ensemble_maps.hpp"
#include "host/studies/ensemble_tables.hpp"
#include "io/results/stored_results.hpp"
#include "io/scenario/edits.hpp"
#include "io/scenario/idle_settings.hpp"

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
          job("ensemble", scenario, *first, files) {}

    /// Each combination takes a file, and its sums stay in the parts.
    [[nodiscard]] bool has_maps_by_combination() const {
        constexpr std::size_t most_combinations = 200;
        constexpr std::size_t most_cell_maps = 200'000'000;
        const std::size_t count = members.combination_count();
        return count > 1 && !map_years.empty() && count <= most_combinations &&
               count * map_years.size() * first->site.cells().size() <= most_cell_maps;
    }
    /// The members of a part all have the same.
    [[nodiscard]] std::size_t map_group(std::size_t member) const {
        return has_maps_by_combination() ? member / members.per_combination() : 0;
    }

    [[nodiscard]] FileGuard guard(bool is_forced) const {
        FileGuard own("ensemble", first->files(), is_forced);
        own.add_inputs(files);
        return own;
    }

    [[nodiscard]] std::vector<std::string> file_names() const {
        std::vector<std::string> names = ensemble_table_names(members);
        std::ranges::copy(band_table_names(members), std::back_inserter(names));
        if (!map_years.empty()) names.emplace_back("maps.nc");
        for (std::size_t at = 0; has_maps_by_combination() && at < members.combination_count(); ++at)
            names.push_back(sweep_maps_name(at + 1));
        return names;
    }

    [[nodiscard]] EnsembleMaps empty_maps() const { return {first->site.cells().size(), map_years.size()}; }

    Members members;
    std::vector<std::string> files;
    std::shared_ptr<const PreparedRun> first;
    std::vector<int> map_years;
    JobRecord job;
};

/// The parts that are on disk, without those of another release that cannot serve.
struct StoredMembers {
    StoredMembers(Model& model, const Ensemble& ensemble, const std::vector<std::string>& paths, Reporter& reporter)
        : times_done(ensemble.members.count()), part_of(times_done.size()), is_outdated(times_done.size()) {
        for (const std::string& path : paths) {
            const Archive part(path, part_format, Archive::Mode::read);
            const InputRecord read = ensemble.job.check(part, path);
            const std::vector<std::uint32_t> done = part.get<std::uint32_t>("members");
            const bool serves = holds_for_any_run(part) || std::ranges::all_of(done, [&](std::uint32_t member) {
                                    return ensemble.map_group(member) == ensemble.map_group(done.front()) &&
                                           holds_for(part, *model.set_up(ensemble.members.scenario(member), reporter));
                                });
            if (!serves) reporter.note(outdated_part_note(path));
            if (serves) inputs.add(read);
            if (serves) by_map_group[done.empty() ? 0 : ensemble.map_group(done.front())].push_back(path);
            for (const std::uint32_t member : done) {
                ++(serves ? times_done : is_outdated).at(member);
                if (serves) part_of[member] = path;
            }
        }
    }

    [[nodiscard]] std::vector<std::uint32_t> members_to_do_again() const {
        std::vector<std::uint32_t> members;
        for (std::uint32_t member = 0; member < times_done.size(); ++member) {
            if (is_outdated[member] != 0 && times_done[member] == 0) members.push_back(member);
        }
        return members;
    }

    std::vector<std::uint8_t> times_done;
    std::vector<std::string> part_of;
    std::vector<std::uint8_t> is_outdated;
    std::map<std::size_t, std::vector<std::string>> by_map_group;
    InputRecord inputs;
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

Result run_member(Model& model, const Ensemble& ensemble, std::size_t member, MapSums& maps, Reporter& reporter) {
    try {
        const auto setup =
            model.set_up(with_maps_only_in(ensemble.members.scenario(member), ensemble.map_years), reporter);
        const Cells& cells = setup->site.cells();
        const Cells& first = ensemble.first->site.cells();
        if (&cells != &first && (cells.grid() != first.grid() || cells.indices() != first.indices())) {
            throw InputError(
                "its cells differ from the first member's, so their maps cannot be averaged. Run it as an ensemble of "
                "its own.");
        }
        Request request = Request::of(*setup);
        request.maps_peat = false;
        request.voxel_depth = 0;
        request.map_sums = &maps;
        Result result = model.run(setup, request, reporter);
        constexpr std::size_t most_cautioned = 10;
        const std::size_t each = ensemble.members.per_combination();
        for (const std::string& caution :
             member % each == 0 && member / each < most_cautioned ? cautions_of(result) : Names())
            reporter.warn(fmt::format("member {}: {}", member + 1, caution));
        return result;
    } catch (const InputError& error) {
        throw InputError(fmt::format("member {}: {}", member + 1, error.what()));
    }
}

void write_ensemble_maps(const Ensemble& ensemble, const StoredMembers& stored, OutputFolder& folder,
                         Reporter& reporter) {
    const auto write = [&](const std::string& name, std::optional<std::size_t> combination) {
        EnsembleMaps maps = ensemble.empty_maps();
        for (const auto& [group, paths] : stored.by_map_group) {
            for (const std::string& path : group == combination.value_or(group) ? paths : Names())
                maps.add(Archive(path, part_format, Archive::Mode::read));
        }
        const Members& members = ensemble.members;
        maps.write(folder.draft(name), *ensemble.first, ensemble.map_years,
                   combination ? members.per_combination() : members.count(), reporter,
                   combination ? ": " + combination_label(members.swept(*combination)) : "");
    };
    if (ensemble.map_years.empty()) return;
    write("maps.nc", std::nullopt);
    const std::size_t count = ensemble.members.combination_count();
    for (std::size_t at = 0; ensemble.has_maps_by_combination() && at < count; ++at) write(sweep_maps_name(at + 1), at);
    if (count > 1 && !ensemble.has_maps_by_combination())
        reporter.warn(
            fmt::format("{} combinations are too many to map each, and maps.nc pools them. Sweep fewer, or ask for "
                        "fewer map years.",
                        count));
}

void write_ensemble(Model& model, const Ensemble& ensemble, const std::vector<std::string>& parts, OutputFolder& folder,
                    RecordingReporter& reporter, int ranks, double members_s, double members_host_s = 0) {
    const auto start = Clock::now();
    const std::size_t count = ensemble.members.count();
    Reporter silent;
    const StoredMembers stored(model, ensemble, parts, silent);
    check_coverage(stored.times_done, "members");
    Overhead overhead;
    for (const auto& [group, paths] : stored.by_map_group) {
        for (const std::string& path : paths) {
            const Archive part(path, part_format, Archive::Mode::read);
            overhead.add(overhead_in(part));
            for (const std::string warning : nlohmann::json::parse(part.get_text("warnings"))) reporter.warn(warning);
        }
    }
    const PreparedRun& first = *ensemble.first;
    const auto member_path = [&](std::size_t member) { return member_file(stored.part_of[member], member); };
    write_ensemble_tables(ensemble.members, member_path, first.output.is_synthetic, folder, reporter);
    const nlohmann::json shares = write_band_tables(ensemble.members, member_path, first.output, folder);
    write_ensemble_maps(ensemble, stored, folder, reporter);
    nlohmann::json record = describe_run(first, model, ranks);
    record["kind"] = "ensemble";
    record["scenario"] = ensemble.job.scenario.resolved();
    record["inputs"].update(inputs_json(stored.inputs));
    record["members"] = count;
    record["variance_shares"] = shares;
    for (std::size_t at = 0; ensemble.members.combination_count() > 1 && at < ensemble.members.combination_count();
         ++at)
        record["combinations"].push_back(ensemble.members.swept(at));
    record["warnings"] = reporter.warnings;
    record["timings"] = {
        {"members_s", members_s}, {"members_host_s", members_host_s}, {"write_s", seconds_since(start)}};
    record_overhead(overhead, record);
    commit_outputs(record, folder);
}

/// One process's members of one map group, as they finish.
class OwnPart {
public:
    OwnPart(const Model& model, const Ensemble& ensemble, const PartFolder& parts, const RecordingReporter& reporter)
        : model_(model), ensemble_(ensemble), parts_(parts), reporter_(reporter) {}

    /// Before the member runs.
    MapSums& maps_for(std::uint32_t member) {
        if (ensemble_.map_group(member) == group_) return maps_;
        if (has_news_) save();
        group_ = ensemble_.map_group(member);
        maps_.clear();
        done_.clear();
        overhead_ = {};
        return maps_;
    }

    void add(std::uint32_t member, const Result& result) {
        save_member(member_file(parts_.own_part(), member), result);
        job_.add_inputs(result.setup->inputs);
        maps_.add(result);
        overhead_.add(result.overhead);
        done_.push_back(member);
        has_news_ = true;
    }

    /// Sooner than asked where that takes no more than about a twentieth of the time, and nothing has to be fetched.
    [[nodiscard]] bool is_due(double every_s) const {
        constexpr double bytes_per_s = 5e8;
        const double cheap_s =
            maps_.held() != nullptr ? every_s : 20 * static_cast<double>(maps_.bytes()) / bytes_per_s;
        return seconds_since(saved_at_) >= std::min(every_s, cheap_s);
    }
    [[nodiscard]] bool has_news() const { return has_news_; }

    void save() {
        Archive part(parts_.own_part(ensemble_.has_maps_by_combination() ? std::optional(group_ + 1) : std::nullopt),
                     part_format, Archive::Mode::write);
        job_.stamp(part);
        part.put("members", done_);
        part.put_text("warnings", nlohmann::json(reporter_.warnings).dump());
        const LoopMeter fetching(model_.engine());
        maps_.totals();
        overhead_.transfers.add(fetching.overhead().transfers);
        maps_.save(part);
        put_overhead(part, overhead_);
        part.commit();
        has_news_ = false;
        saved_at_ = Clock::now();
    }

private:
    const Model& model_;
    const Ensemble& ensemble_;
    const PartFolder& parts_;
    const RecordingReporter& reporter_;
    EnsembleMaps maps_ = ensemble_.empty_maps();
    JobRecord job_ = ensemble_.job;
    std::vector<std::uint32_t> done_;
    Overhead overhead_;
    std::size_t group_ = 0;
    bool has_news_ = false;
    Clock::time_point saved_at_ = Clock::now();
};

/// False if it was asked to stop. The members that are done are saved then too, and when a later one is refused.
bool run_members(Model& model, const Ensemble& ensemble, const std::vector<std::uint32_t>& own, const PartFolder& parts,
                 double checkpoint_every_s, MemberReporter& reporter) {
    OwnPart part(model, ensemble, parts, reporter);
    reporter.count = static_cast<double>(own.size());
    bool is_stopped = false;
    try {
        for (const std::uint32_t member : own) {
            reporter.step("computing", 0);
            part.add(member, run_member(model, ensemble, member, part.maps_for(member), reporter));
            if (part.is_due(checkpoint_every_s)) part.save();
            ++reporter.done;
        }
    } catch (const Interrupted&) {
        is_stopped = true;
    } catch (const InputError&) {
        if (part.has_news()) part.save();
        throw;
    }
    // An empty part shows `merge` that this shard has run.
    if (part.has_news() || (own.empty() && parts.earlier_parts().empty())) part.save();
    return !is_stopped;
}

}  // namespace

void run_ensemble(Model& model, const Scenario& scenario, const JobOptions& options, Team& team,
                  Reporter& outer_reporter) {
    MemberReporter reporter(outer_reporter);
    std::optional<OutputFolder> folder;
    if (team.rank() == 0 && options.shard_count == 0) folder.emplace(options.folder);
    const Ensemble ensemble(model, scenario, reporter);
    reporter.warn_of(idle_in_ensemble(scenario));
    const FileGuard guard = ensemble.guard(options.is_forced);
    if (folder) folder->claim(ensemble.file_names(), guard);
    const PartFolder parts(options, team, reporter, guard);
    const StoredMembers stored(model, ensemble, parts.earlier_parts(), reporter);
    const std::vector<std::uint8_t>& is_done = stored.times_done;
    if (options.resumes)
        reporter.note(fmt::format("resuming with {} of {} members done.",
                                  std::ranges::count(is_done, 1) + stored.members_to_do_again().size(),
                                  is_done.size()));
    const LoopMeter meter(model.engine());
    if (team.any(!run_members(model, ensemble, own_share(is_done, options, team), parts, options.checkpoint_every_s,
                              reporter))) {
        throw Interrupted(fmt::format("stopped. The finished members are in {}; add --resume to go on.", parts.path()));
    }
    if (folder)
        write_ensemble(model, ensemble, PartFolder::parts_in(parts.path()), *folder, reporter, team.size(),
                       meter.seconds(), meter.overhead().host_s);
}

void merge_ensemble(Model& model, const Scenario& scenario, const std::vector<std::string>& parts, OutputFolder& folder,
                    RecordingReporter& reporter, bool is_forced) {
    const Ensemble ensemble(model, scenario, reporter);
    folder.claim(ensemble.file_names(), ensemble.guard(is_forced));
    const std::vector<std::uint32_t> again = StoredMembers(model, ensemble, parts, reporter).members_to_do_again();
    std::vector<std::string> all = parts;
    if (!again.empty()) {
        Team alone;
        MemberReporter members(reporter);
        const PartFolder redone({.folder = folder.scratch()}, alone, reporter);
        if (!run_members(model, ensemble, again, redone, INFINITY, members))
            throw Interrupted("stopped while merging.");
        std::ranges::copy(PartFolder::parts_in(redone.path()), std::back_inserter(all));
    }
    write_ensemble(model, ensemble, all, folder, reporter, 1, 0);
}

}  // namespace peatvox
