// Sends a file to disk while it is still being written.
#pragma once

#include <string>
#include <utility>

namespace peatvox {

/// Lets the disk start on a file while it is being written, so that little is left to wait for at the end.
class EarlyFlush {
public:
    explicit EarlyFlush(std::string path) : path_(std::move(path)) {}
    ~EarlyFlush();
    EarlyFlush(const EarlyFlush&) = delete;
    EarlyFlush& operator=(const EarlyFlush&) = delete;

    void note_written(std::size_t bytes);

private:
    std::string path_;
    int file_ = -1;
    std::size_t waiting_bytes_ = 0;
};

}  // namespace peatvox
