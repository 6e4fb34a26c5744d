#include "base/input_identity.hpp"

#include <fnmatch.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <utility>

namespace peatvox {
namespace {

std::vector<std::string> matches_of(const std::filesystem::path& pattern) {
    std::vector<std::string> found;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(pattern.parent_path(), ignored)) {
        if (fnmatch(pattern.filename().c_str(), entry.path().filename().c_str(), FNM_CASEFOLD) == 0)
            found.push_back(entry.path());
    }
    std::ranges::sort(found);
    return found;
}

}  // namespace

bool is_pattern(const std::string& path) {
    return path.find('*', path.rfind('/') + 1) != std::string::npos;
}

std::vector<std::string> expand_pattern(const std::string& path) {
    if (!is_pattern(path)) return {path};
    note_input(path);
    const std::vector<std::string> found = matches_of(path);
    return found.empty() ? std::vector{path} : found;
}

FileStamp FileStamp::of(const std::string& path) {
    if (is_pattern(path)) {
        std::string names;
        for (const std::string& match : matches_of(path)) names.append(match).push_back('\0');
        return {!names.empty(), std::hash<std::string>()(names)};
    }
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return {};
    if (S_ISDIR(status.st_mode)) return {true};  // its time changes with every file that is put beside the inputs
    // SQLite leaves an empty log beside a GeoPackage that somebody merely looks at.
    if (status.st_size == 0 && path.ends_with("-wal")) return {};
    return {true, static_cast<std::uint64_t>(status.st_size), status.st_ino,
            status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec};
}

std::vector<std::string> InputIdentity::paths() const {
    std::vector<std::string> found;
    for (const auto& [path, stamp] : files()) {
        if (stamp.exists && !is_pattern(path)) found.push_back(path);
    }
    return found;
}

bool InputIdentity::is_current() const {
    return std::ranges::all_of(files(), [](const auto& file) { return FileStamp::of(file.first) == file.second; });
}

void note_input(const std::string& path) {
    InputWatch* watch = InputWatch::innermost();
    if (watch == nullptr || path.empty()) return;
    const std::string whole = std::filesystem::absolute(path).lexically_normal();
    // A step up from a linked folder leads elsewhere than the name without that step.
    const bool steps_up = path.find("../") != std::string::npos;
    const FileStamp stamp = FileStamp::of(path);
    watch->add(steps_up && FileStamp::of(whole) != stamp ? std::filesystem::absolute(path).string() : whole, stamp);
}

void note_inputs(const InputIdentity& identity) {
    if (InputWatch* watch = InputWatch::innermost()) {
        for (const auto& [path, stamp] : identity.files()) watch->add(path, stamp);
    }
}

InputWatch::InputWatch() : outer_(std::exchange(innermost(), this)) {}

InputWatch::~InputWatch() {
    innermost() = outer_;
}

InputWatch*& InputWatch::innermost() {
    thread_local InputWatch* watch = nullptr;
    return watch;
}

void InputWatch::add(const std::string& path, const FileStamp& stamp) {
    for (InputWatch* watch = this; watch != nullptr; watch = watch->outer_) {
        const std::lock_guard guard(watch->mutex_);
        watch->files_.try_emplace(path, stamp);
    }
}

InputIdentity InputWatch::identity() const {
    const std::lock_guard guard(mutex_);
    return InputIdentity(files_);
}

}  // namespace peatvox
