#include "host/engine/simulation.hpp"

#include <algorithm>

#include "base/expect.hpp"

namespace peatvox {

std::vector<std::int64_t> Overhead::counts() const {
    return {transfers.to_device_bytes, transfers.to_host_bytes, transfers.launches, transfers.allocations,
            std::llround(1e6 * host_s)};
}

Overhead Overhead::from_counts(const std::vector<std::int64_t>& counts) {
    return {{counts.at(0), counts.at(1), counts.at(2), counts.at(3)}, static_cast<double>(counts.at(4)) / 1e6};
}

Overhead LoopMeter::overhead() const {
    const Effort now = backend_.effort();
    Overhead overhead{now.transfers, std::max(seconds() - (now.kernel_s - before_.kernel_s), 0.0)};
    overhead.transfers.add(before_.transfers, -1);
    return overhead;
}

std::size_t simulate(const PreparedRun& setup, const Request& request, const Engine& engine,
                     std::span<const std::uint32_t> units, Outcome& outcome, Reporter& reporter,
                     Clock::time_point deadline) {
    PEATVOX_EXPECT(request.year_count <= setup.drivers.forcing.year_count);
    PEATVOX_EXPECT(std::ranges::is_sorted(request.map_years));
    PEATVOX_EXPECT(request.map_years.empty() || request.map_years.back() < request.year_count);
    PEATVOX_EXPECT(outcome.is_done.size() == setup.plan->unit_count());
    std::vector<std::uint32_t> open;
    std::ranges::copy_if(units, std::back_inserter(open),
                         [&](std::uint32_t unit) { return outcome.is_done[unit] == 0; });
    if (open.empty()) return 0;
    std::ranges::sort(open);
    return engine.backend->run(
        {setup, request, open, outcome, engine.device_bytes, reporter, deadline, units.size() - open.size()});
}

}  // namespace peatvox
