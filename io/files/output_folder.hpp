// Replaces a folder's results all at once, or not at all.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "io/files/file_guard.hpp"

namespace peatvox {

/// Results are written aside and replace the earlier ones together, so a failed or killed run leaves those whole.
class OutputFolder {
public:
    /// Fails at once if nothing can be written there.
    explicit OutputFolder(std::string folder);
    ~OutputFolder();
    OutputFolder(const OutputFolder&) = delete;
    OutputFolder& operator=(const OutputFolder&) = delete;

    /// Before any work: throws InputError if results with these names would cost a file that the guard keeps.
    void claim(const std::vector<std::string>& names, const FileGuard& guard);
    /// Has the results go without a file of this name, as the user's own is in its place.
    void spare(const std::string& name) { spared_.insert(name); }
    [[nodiscard]] bool spares(const std::string& name) const { return spared_.contains(name); }
    [[nodiscard]] const std::string& path() const { return folder_; }
    [[nodiscard]] bool is_claimed() const { return is_claimed_; }

    /// Where to write the result that will have this name.
    std::string draft(const std::string& name);
    /// A folder for files that are not kept.
    [[nodiscard]] std::string scratch() const { return drafts_ + "/scratch"; }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    /// By name, for run.json.
    [[nodiscard]] std::map<std::string, std::string> edit_marks() const;
    /// Also removes the files of the earlier result that this one does not have, and sets its reports aside.
    void commit();

    /// Completes a commit that was killed between two renames.
    static void recover(const std::string& folder);

private:
    std::string folder_;
    std::string drafts_;
    std::vector<std::string> names_;
    std::set<std::string> spared_;
    int lock_ = -1;
    bool is_claimed_ = false;
};

/// Where a report goes once newer results have outdated it.
std::string outdated_name(const std::string& report_path);

/// Renames a file once it is safely on disk.
void move_into_place(const std::string& draft, const std::string& path);
[[noreturn]] void fail_to_write(const std::string& path);

}  // namespace peatvox
