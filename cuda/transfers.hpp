// Counts of the traffic between host and device.
#pragma once

#include <cstdint>

namespace peatvox {

/// The traffic between the host and a device.
struct Transfers {
    std::int64_t to_device_bytes = 0, to_host_bytes = 0, launches = 0, allocations = 0;

    void add(const Transfers& more, std::int64_t sign = 1) {
        to_device_bytes += sign * more.to_device_bytes;
        to_host_bytes += sign * more.to_host_bytes;
        launches += sign * more.launches;
        allocations += sign * more.allocations;
    }
};

}  // namespace peatvox
