#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <filesystem>

#include "host/jobs/job.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

/// Parts and members, and their drafts if asked for. The user may keep other files beside them.
std::vector<std::string> own_files_in(const std::string& folder, bool only_parts) {
    std::vector<std::string> files;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder, ignored)) {
        const fs::path& file = entry.path();
        const std::string name = file.filename();
        const auto matches = [&](const char* pattern) { return fnmatch(pattern, name.c_str(), FNM_EXTMATCH) == 0; };
        if (only_parts ? matches("part+(-+([0-9])).h5") : matches("@(part|member)+(-+([0-9])).h5?(.+([0-9]).draft)"))
            files.push_back(file);
    }
    std::ranges::sort(files);
    return files;
}

/// A damaged part is no job's any more.
bool is_of_another_kind(const std::string& part, const std::string& kind) {
    try {
        return Archive(part, part_format, Archive::Mode::read).get_text("kind") != kind;
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace

void put_overhead(Archive& part, const Overhead& overhead) {
    part.put("overhead", overhead.counts());
}

Overhead overhead_in(const Archive& part) {
    return part.has("overhead") ? Overhead::from_counts(part.get<std::int64_t>("overhead")) : Overhead{};
}

PartFolder::PartFolder(const JobOptions& options, Team& team, Reporter& reporter, const FileGuard& guard)
    : path_(fs::path(options.folder) / (options.shard_count > 0
                                            ? fmt::format("shard-{}-of-{}", options.shard, options.shard_count)
                                            : "checkpoint")),
      rank_(team.rank()) {
    if (!options.resumes && rank_ == 0 && !parts_in(path_).empty()) {
        for (const std::string& part : parts_in(path_))
            guard.check(part, [&] { return !is_of_another_kind(part, guard.command()); });
        reporter.note(fmt::format("starting anew; --resume would have gone on from {}.", path_));
        remove();
    }
    team.any(false);
    earlier_parts_ = parts_in(path_);
    team.any(false);  // nobody writes a part before all have listed the earlier ones
}

void PartFolder::remove() const {
    std::error_code ignored;
    for (const bool only_parts : {true, false}) {
        for (const std::string& file : own_files_in(path_, only_parts)) fs::remove(file);
    }
    fs::remove(path_, ignored);  // stays if the user keeps other files there
}

std::vector<std::string> PartFolder::parts_in(const std::string& folder) {
    return own_files_in(folder, true);
}

std::string PartFolder::own_part(std::optional<std::size_t> number) const {
    fs::create_directories(path_);
    for (int attempt = 0;; ++attempt) {
        std::string path =
            fs::path(path_) / fmt::format("part-{}-{}{}.h5", attempt, rank_, number ? fmt::format("-{}", *number) : "");
        if (std::ranges::count(earlier_parts_, path) == 0) return path;
    }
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
