// Keeps commands from destroying files that are not theirs.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace peatvox {

/// Keeps a command from replacing or removing its inputs, and files that it did not write.
class FileGuard {
public:
    /// `is_forced` lets it at all but the inputs.
    FileGuard(std::string command, const std::vector<std::string>& inputs, bool is_forced);

    void add_inputs(const std::vector<std::string>& paths);

    /// Throws InputError unless nothing is there, or `is_own` says that the command wrote it.
    void check(const std::string& path, const std::function<bool()>& is_own) const;
    /// For a text whose start tells who wrote it. No file is lost by printing, or to a pipe.
    void check_text(const std::string& path, std::string_view own_start) const;

    [[nodiscard]] const std::string& command() const { return command_; }
    [[nodiscard]] bool is_forced() const { return is_forced_; }

private:
    std::string command_;
    std::vector<std::string> inputs_;
    bool is_forced_;
};

/// Changes when somebody edits the file. For a large one it is only the size.
std::string edit_mark(const std::string& path);

/// Empty if the file cannot be read.
std::string file_start(const std::string& path, std::size_t most_bytes);

inline constexpr const char* report_mark = R"(<meta name="generator" content="peatvox report">)";
/// Whether it is a page that `peatvox report` wrote.
bool is_report(const std::string& path);

}  // namespace peatvox
