// The one answer to "is this still the same input?". Readers note each file that they open, a watch collects those
// notes, and whoever keeps what was read keeps its identity beside it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace peatvox {

/// The files that a name with a * in it stands for, sorted; else the name itself. It notes the pattern, so that a
/// further match makes another input.
std::vector<std::string> expand_pattern(const std::string& path);
bool is_pattern(const std::string& path);

/// Tells, without reading it, whether a file is as it was. For a pattern it tells whether the same names match.
struct FileStamp {
    static FileStamp of(const std::string& path);
    bool operator==(const FileStamp&) const = default;

    bool exists = false;
    std::uint64_t bytes = 0, inode = 0;
    std::int64_t modified_ns = 0;
};

/// One reading of some files. Copies are equal; a second reading, even of the same files, is another identity.
class InputIdentity {
public:
    /// By absolute path, with those that were looked for in vain.
    using Files = std::map<std::string, FileStamp>;

    InputIdentity() : InputIdentity(Files()) {}
    explicit InputIdentity(Files files) : files_(std::make_shared<const Files>(std::move(files))) {}

    [[nodiscard]] const Files& files() const { return *files_; }
    /// Of those that were there.
    [[nodiscard]] std::vector<std::string> paths() const;
    /// Whether reading again would meet the same files.
    [[nodiscard]] bool is_current() const;
    bool operator==(const InputIdentity&) const = default;

private:
    std::shared_ptr<const Files> files_;
};

/// Call it before the file is opened, so that a change during the reading shows later.
void note_input(const std::string& path);
/// For one who takes what was read earlier, and so depends on the same files.
void note_inputs(const InputIdentity& identity);

/// Collects what is noted while it lives, on its own thread and in that thread's `parallel_for`. Watches nest, and the
/// outer ones hear all that the inner ones do.
class InputWatch {
public:
    InputWatch();
    ~InputWatch();
    InputWatch(const InputWatch&) = delete;
    InputWatch& operator=(const InputWatch&) = delete;

    [[nodiscard]] InputIdentity identity() const;

    /// That of the calling thread, which a thread that works for it may borrow. Null if nobody watches.
    static InputWatch*& innermost();
    /// Of a file that is noted twice the first stamp stays, so that a change in between is not hidden.
    void add(const std::string& path, const FileStamp& stamp);

private:
    InputWatch* outer_;
    mutable std::mutex mutex_;
    InputIdentity::Files files_;
};

}  // namespace peatvox
