#include "io/files/output_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;
constexpr const char* drafts_name = ".peatvox-drafts";
constexpr const char* ready_name = ".peatvox-ready";

void flush_to_disk(const std::string& path) {
    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    const bool is_safe = file >= 0 && fsync(file) == 0;
    if (file >= 0) close(file);
    if (!is_safe) fail_to_write(path);
}

std::vector<std::string> listed_files(const fs::path& folder) {
    const auto record = nlohmann::json::parse(std::ifstream(folder / "run.json"), nullptr, false);
    std::vector<std::string> names;
    if (!record.contains("files")) return names;
    for (const auto& name : record["files"]) {
        if (name.is_string() && fs::path(name.get<std::string>()).filename() == name.get<std::string>())
            names.push_back(name);
    }
    return names;
}

}  // namespace

void fail_to_write(const std::string& path) {
    throw std::runtime_error(fmt::format(
        "cannot write {}: {}. Check the disk's free space and the folder's permissions.", path, std::strerror(errno)));
}

void move_into_place(const std::string& draft, const std::string& path) {
    flush_to_disk(draft);
    fs::rename(draft, path);
}

OutputFolder::OutputFolder(std::string folder) : folder_(std::move(folder)), drafts_(fs::path(folder_) / drafts_name) {
    std::error_code error;
    fs::create_directories(folder_, error);
    lock_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (error || lock_ < 0 || access(folder_.c_str(), W_OK) != 0) {
        if (lock_ >= 0) close(lock_);
        throw InputError(
            fmt::format("{}: cannot be used as the output folder. Name a folder that you may write to.", folder_));
    }
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(lock_);
        throw InputError(fmt::format("{}: another run is writing here. Wait for it, or name another folder.", folder_));
    }
    recover(folder_);
    fs::remove_all(drafts_);
    fs::create_directory(drafts_);
}

OutputFolder::~OutputFolder() {
    std::error_code ignored;
    fs::remove_all(drafts_, ignored);
    close(lock_);
}

std::string OutputFolder::draft(const std::string& name) {
    names_.push_back(name);
    return fs::path(drafts_) / name;
}

void OutputFolder::commit() {
    for (const std::string& name : names_) flush_to_disk(fs::path(drafts_) / name);
    fs::rename(drafts_, fs::path(folder_) / ready_name);
    recover(folder_);
}

void OutputFolder::recover(const std::string& folder) {
    const fs::path ready = fs::path(folder) / ready_name;
    if (!fs::is_directory(ready)) return;
    // run.json moves last, so until then it tells which files the earlier result had.
    if (fs::exists(ready / "run.json")) {
        const std::vector<std::string> new_names = listed_files(ready);
        for (const std::string& name : listed_files(folder)) {
            std::error_code ignored;
            if (name != "run.json" && std::ranges::find(new_names, name) == new_names.end())
                fs::remove(fs::path(folder) / name, ignored);
        }
    }
    std::vector<fs::path> files(fs::directory_iterator(ready), {});
    std::stable_partition(files.begin(), files.end(),
                          [](const fs::path& file) { return file.filename() != "run.json"; });
    for (const fs::path& file : files) fs::rename(file, folder / file.filename());
    fs::remove(ready);
}

}  // namespace peatvox
