#include "base/diagnostics.hpp"

#include <algorithm>

namespace peatvox {

void Faults::add(const std::string& message) {
    if (std::ranges::find(messages_, message) == messages_.end()) messages_.push_back(message);
}

void Faults::throw_if_any() const {
    constexpr std::size_t most_shown = 50;
    if (messages_.empty()) return;
    std::string all = messages_.front();
    for (std::size_t index = 1; index < std::min(messages_.size(), most_shown); ++index) all += "\n" + messages_[index];
    if (messages_.size() > most_shown) all += "\n... and " + std::to_string(messages_.size() - most_shown) + " more";
    throw InputError(all);
}

void Reporter::step(const std::string& task, double share_done) {
    progress(task, share_done);
    if (wants_stop()) throw Interrupted("stopped while " + task);
}

}  // namespace peatvox
