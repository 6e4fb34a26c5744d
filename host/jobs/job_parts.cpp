#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/jobs/job.hpp"
#include "io/files/checksum.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

void replace_paths(json& value, Landscape& landscape) {
    if (value.is_structured()) {
        for (json& item : value) replace_paths(item, landscape);
    } else if (value.is_string() && value.get<std::string>().starts_with('/')) {
        std::string checksums;
        for (const std::string& match : expand_pattern(value)) {
            for (const std::string& path : with_sidecars(match)) checksums += landscape.checksum(path);
        }
        value = checksum(checksums);
    }
}

}  // namespace

void put_overhead(Archive& part, const Overhead& overhead) {
    part.put("overhead", overhead.counts());
}

Overhead overhead_in(const Archive& part) {
    return part.has("overhead") ? Overhead::from_counts(part.get<std::int64_t>("overhead")) : Overhead{};
}

JobIdentity::JobIdentity(const char* job_kind, const Scenario& scenario, Landscape& landscape,
                         const std::vector<std::string>& further_files)
    : kind(job_kind), scenario_json(scenario.given().dump()) {
    json contents = scenario.given();
    contents["kind of job"] = kind;
    if (!further_files.empty()) contents["the members' files"] = further_files;
    replace_paths(contents, landscape);
    contents_json = contents.dump();
}

void JobIdentity::stamp(Archive& part) const {
    part.put_text("kind", kind);
    part.put_text("scenario", scenario_json);
    part.put_text("contents", contents_json);
}

void JobIdentity::check(const Archive& part, const std::string& path) const {
    std::set<std::string> changed;
    for (const json& step : json::diff(json::parse(part.get_text("contents")), json::parse(contents_json))) {
        const std::string pointer = step["path"];
        changed.insert(pointer.substr(1, pointer.find('/', 1) - 1));
    }
    if (!changed.empty()) {
        throw InputError(fmt::format(
            "{}: the inputs have changed since this was written: {}. Restore them, or start again without --resume.",
            path, fmt::join(changed, ", ")));
    }
}

PartFolder::PartFolder(const JobOptions& options, Team& team, Reporter& reporter)
    : path_(fs::path(options.folder) / (options.shard_count > 0
                                            ? fmt::format("shard-{}-of-{}", options.shard, options.shard_count)
                                            : "checkpoint")),
      rank_(team.rank()) {
    if (!options.resumes && rank_ == 0 && !parts_in(path_).empty()) {
        reporter.note(fmt::format("starting anew; --resume would have gone on from {}.", path_));
        remove();
    }
    team.any(false);
    earlier_parts_ = parts_in(path_);
    team.any(false);  // nobody writes a part before all have listed the earlier ones
}

void PartFolder::remove() const {
    std::error_code ignored;
    const std::vector<fs::path> files(fs::directory_iterator(path_, ignored), {});
    for (const char* prefix : {"part-", "member-"}) {
        for (const fs::path& file : files) {
            if (file.filename().string().starts_with(prefix)) fs::remove(file);
        }
    }
    fs::remove(path_, ignored);  // stays if the user keeps other files there
}

std::vector<std::string> PartFolder::parts_in(const std::string& folder) {
    std::vector<std::string> parts = expand_pattern(fs::path(folder) / "part-*.h5");
    if (!fs::exists(parts.front())) parts.clear();
    return parts;
}

std::string PartFolder::own_part() const {
    fs::create_directories(path_);
    int attempt = 0;
    const auto name = [&](int rank) {
        return (fs::path(path_) / fmt::format("part-{}-{}.h5", attempt, rank)).string();
    };
    while (std::ranges::find(earlier_parts_, name(rank_)) != earlier_parts_.end()) ++attempt;
    return name(rank_);
}

std::vector<std::uint32_t> own_share(const std::vector<std::uint8_t>& is_done, const JobOptions& options,
                                     const Team& team) {
    std::vector<std::uint32_t> own;
    int open = 0;
    for (std::uint32_t item = options.shard - 1; item < is_done.size(); item += std::max(options.shard_count, 1)) {
        if (is_done[item] == 0 && open++ % team.size() == team.rank()) own.push_back(item);
    }
    return own;
}

void check_coverage(const std::vector<std::uint8_t>& times_done, const char* items) {
    const auto missing = std::ranges::count(times_done, 0);
    if (missing > 0)
        throw InputError(
            fmt::format("the shards lack {} of the {} {}. Run the missing shards, or finish them with --resume.",
                        missing, times_done.size(), items));
    if (std::ranges::count(times_done, 1) != std::ssize(times_done))
        throw InputError(
            fmt::format("the shards overlap: some {} are in two of them. Name each shard once, all of one N.", items));
}

}  // namespace peatvox
