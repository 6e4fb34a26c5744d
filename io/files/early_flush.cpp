#include "io/files/early_flush.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace peatvox {

EarlyFlush::~EarlyFlush() {
    if (file_ >= 0) close(file_);
}

void EarlyFlush::note_written(std::size_t bytes) {
    constexpr std::size_t step_bytes = 4 << 20;
    if ((waiting_bytes_ += bytes) < step_bytes) return;
    waiting_bytes_ = 0;
    if (file_ < 0) file_ = open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    sync_file_range(file_, 0, 0, SYNC_FILE_RANGE_WRITE);  // only a hint
}

}  // namespace peatvox
