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
#include <set>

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

nlohmann::json record_in(const fs::path& folder) {
    const auto record = nlohmann::json::parse(file_start(folder / "run.json", 1 << 30), nullptr, false);
    return record.is_object() ? record : nlohmann::json::object();
}

/// Under a name that says so, and with a notice on top.
void set_reports_aside(const fs::path& folder) {
    for (const char* name : {"report.html", "comparison.html"}) {
        const std::string path = folder / name;
        if (!is_report(path)) continue;
        std::string page = file_start(path, 1 << 30);
        page.insert(
            std::min(page.find("<h1>"), page.size()),
            R"(<p class="notice">Outdated: newer results have replaced those that this report shows. Run peatvox report again.</p>)");
        std::string aside = outdated_name(path);
        while (fs::exists(aside) && !is_report(aside)) aside = outdated_name(aside);
        fs::rename(path, aside);
        std::ofstream(aside + ".draft", std::ios::binary) << page;
        std::error_code ignored;
        if (fs::file_size(aside + ".draft", ignored) == page.size()) fs::rename(aside + ".draft", aside);
        fs::remove(aside + ".draft", ignored);
    }
}

std::vector<std::string> listed_files(const fs::path& folder) {
    const nlohmann::json record = record_in(folder);
    std::vector<std::string> names;
    if (!record.contains("files") || !record.contains("format_version")) return names;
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

std::string outdated_name(const std::string& report_path) {
    return fs::path(report_path).replace_extension(".outdated.html");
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

void OutputFolder::claim(const std::vector<std::string>& names, const FileGuard& guard) {
    const nlohmann::json record = record_in(folder_);
    const std::vector<std::string> earlier = listed_files(folder_);
    const bool is_same_kind =
        record.contains("format_version") && record.value("kind", nlohmann::json()) == guard.command();
    const nlohmann::json marks = record.value("edit_marks", nlohmann::json());
    std::set<std::string> touched(names.begin(), names.end());
    touched.insert("run.json");
    touched.insert(earlier.begin(), earlier.end());
    Faults faults;
    for (const std::string& name : touched) {
        const std::string path = fs::path(folder_) / name;
        faults.attempt([&] {
            guard.check(path, [&] {
                return is_same_kind && std::ranges::count(earlier, name) > 0 &&
                       (!marks.contains(name) || marks[name] == edit_mark(path));
            });
        });
    }
    faults.throw_if_any();
    is_claimed_ = true;
}

std::map<std::string, std::string> OutputFolder::edit_marks() const {
    std::map<std::string, std::string> marks;
    for (const std::string& name : names_) marks[name] = edit_mark(fs::path(drafts_) / name);
    return marks;
}

std::string OutputFolder::draft(const std::string& name) {
    names_.push_back(name);
    return fs::path(drafts_) / name;
}

void OutputFolder::commit() {
    fs::remove_all(scratch());
    for (const std::string& name : names_) flush_to_disk(fs::path(drafts_) / name);
    fs::rename(drafts_, fs::path(folder_) / ready_name);
    recover(folder_);
}

void OutputFolder::recover(const std::string& folder) {
    const fs::path ready = fs::path(folder) / ready_name;
    if (!fs::is_directory(ready)) return;
    // run.json moves last, so until then it tells which files the earlier result had.
    if (fs::exists(ready / "run.json")) {
        set_reports_aside(folder);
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
