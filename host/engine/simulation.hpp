// Has a back end compute units, and measures it.
#pragma once

#include <memory>
#include <span>

#include "host/engine/backend.hpp"

namespace peatvox {

struct Engine {
    std::shared_ptr<const Backend> backend;
    std::size_t device_bytes = 0;  ///< 0 on the CPU
};

/// What a year loop took besides its kernels.
struct Overhead {
    Transfers transfers;
    double host_s = 0;

    void add(const Overhead& more) {
        transfers.add(more.transfers);
        host_s += more.host_s;
    }
    /// As whole numbers that add up, for files and messages between ranks.
    [[nodiscard]] std::vector<std::int64_t> counts() const;
    static Overhead from_counts(const std::vector<std::int64_t>& counts);
};

/// Measures the year loop from its own making on.
class LoopMeter {
public:
    explicit LoopMeter(const Engine& engine) : backend_(*engine.backend), before_(backend_.effort()) {}

    [[nodiscard]] double seconds() const { return seconds_since(start_); }
    [[nodiscard]] Overhead overhead() const;

private:
    const Backend& backend_;
    Effort before_;
    Clock::time_point start_ = Clock::now();
};

/// Computes those of `units` that are not done, until `deadline`. Returns the number of batches.
/// When it throws Interrupted, the outcome is whole for the units that it marks as done.
std::size_t simulate(const PreparedRun& setup, const Request& request, const Engine& engine,
                     std::span<const std::uint32_t> units, Outcome& outcome, Reporter& reporter,
                     Clock::time_point deadline = Clock::time_point::max());

}  // namespace peatvox
