// The twin of a GPU, on which its kernels are tested.
#pragma once

#include "cuda/device.hpp"

namespace peatvox {

/// A GPU's twin on OpenMP threads, in which a warp and a team are one thread each.
class HostDevice : public Device {
public:
    HostDevice();
    [[nodiscard]] std::size_t scan_bytes(std::size_t /*count*/) const override { return 0; }

protected:
    void* do_allocate(std::size_t bytes, Memory memory) override;
    void do_free(void* values, Memory memory) noexcept override;
    void do_copy(void* to, const void* from, std::size_t bytes, bool to_device) override;
    void do_clear(void* memory, std::size_t bytes) override;
    void do_launch(const Launch& launch) override;
    void do_scan(std::uint32_t* values, std::size_t count, void* spare) override;
};

}  // namespace peatvox
