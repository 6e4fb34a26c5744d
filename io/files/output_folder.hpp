#pragma once

#include <string>
#include <vector>

namespace peatvox {

/// Results are written aside and replace the earlier ones together, so a failed or killed run leaves those whole.
class OutputFolder {
public:
    /// Fails at once if nothing can be written there.
    explicit OutputFolder(std::string folder);
    ~OutputFolder();
    OutputFolder(const OutputFolder&) = delete;
    OutputFolder& operator=(const OutputFolder&) = delete;

    /// Where to write the result that will have this name.
    std::string draft(const std::string& name);
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    /// Also removes the files of the earlier result that this one does not have.
    void commit();

    /// Completes a commit that was killed between two renames.
    static void recover(const std::string& folder);

private:
    std::string folder_;
    std::string drafts_;
    std::vector<std::string> names_;
    int lock_ = -1;
};

/// Renames a file once it is safely on disk.
void move_into_place(const std::string& draft, const std::string& path);
[[noreturn]] void fail_to_write(const std::string& path);

}  // namespace peatvox
