#include "io/files/input_record.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <mutex>

#include "io/files/checksum.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

/// No program can set this time back, as it can the one in a stamp.
std::pair<std::int64_t, std::int64_t> status_time(const std::string& path) {
    struct stat status {};
    stat(path.c_str(), &status);
    return {status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
}

std::string checksum_of_names(const std::string& pattern) {
    std::string names;
    for (const std::string& match : expand_pattern(pattern)) names += fs::path(match).filename().string() + '/';
    return "names:" + checksum(names);
}

/// Of the file as it was when it had this stamp.
std::string checksum_at(const std::string& path, const FileStamp& stamp) {
    struct Known {
        FileStamp stamp;
        std::pair<std::int64_t, std::int64_t> status_time;
        std::string checksum;
    };
    static std::mutex mutex;
    static std::map<std::string, Known> known;
    if (!stamp.exists) return "";
    const bool is_unchanged = FileStamp::of(path) == stamp;
    const auto time = status_time(path);
    {
        const std::lock_guard guard(mutex);
        const auto found = known.find(path);
        if (found != known.end() && found->second.stamp == stamp &&
            (!is_unchanged || found->second.status_time == time))
            return found->second.checksum;
    }
    if (!is_unchanged) return "changed after it was read";
    const std::string sum = is_pattern(path)         ? checksum_of_names(path)
                            : fs::is_directory(path) ? InputRecord::folder_mark
                                                     : file_checksum(path);
    const std::lock_guard guard(mutex);
    return (known[path] = {stamp, time, sum}).checksum;
}

std::ptrdiff_t shared_folders(const fs::path& a, const fs::path& b) {
    return std::distance(a.begin(), std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first);
}

/// A named file, a sidecar of one, or a file in a named folder. Empty for any other.
std::string moved_by_name(const std::string& path, const InputRecord::Moves& moves) {
    if (const auto named = std::ranges::find(moves, path, &InputRecord::Moves::value_type::first); named != moves.end())
        return named->second;
    for (const auto& [from, to] : moves) {
        if (path.starts_with(from + '/')) return to + path.substr(from.size());
        const std::string stem = fs::path(from).replace_extension();
        if (path.starts_with(stem + '.')) return fs::path(to).replace_extension().string() + path.substr(stem.size());
    }
    return "";
}

}  // namespace

std::string current_checksum(const std::string& path) {
    note_input(path);
    return checksum_at(path, FileStamp::of(path));
}

InputRecord::InputRecord(const InputIdentity& identity) {
    for (const auto& [path, stamp] : identity.files()) checksums[path] = checksum_at(path, stamp);
}

InputRecord InputRecord::moved(const Moves& moves) const {
    if (std::ranges::all_of(moves, [](const auto& move) { return move.first == move.second; })) return *this;
    InputRecord now;
    // Two files that come to one place must not hide each other.
    const auto put = [&](const std::string& path, const std::string& sum) {
        std::string& own = now.checksums.try_emplace(path, sum).first->second;
        if (own != sum) own = "one of two files";
    };
    for (const auto& [path, sum] : checksums) {
        if (const std::string renamed = moved_by_name(path, moves); !renamed.empty()) {
            put(renamed, sum);
            continue;
        }
        const fs::path file = path;
        const auto& [from, to] =
            *std::ranges::max_element(moves, {}, [&](const auto& move) { return shared_folders(move.first, file); });
        const std::string along =
            (fs::path(to).parent_path() / file.lexically_relative(fs::path(from).parent_path())).lexically_normal();
        const bool is_still_there = !sum.empty() && FileStamp::of(path).exists;
        if (is_still_there) put(path, sum);
        if (!is_still_there || FileStamp::of(along).exists) put(along, sum);
    }
    return now;
}

InputRecord::Differences InputRecord::differences() const {
    Differences found;
    for (const auto& [path, sum] : checksums) {
        const std::string now = current_checksum(path);
        if (now != sum) (now.empty() ? found.gone : sum.empty() ? found.added : found.changed).push_back(path);
    }
    return found;
}

}  // namespace peatvox
