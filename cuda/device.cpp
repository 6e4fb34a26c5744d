#include "cuda/device.hpp"

#include <chrono>

namespace peatvox {

template <class Step>
void Device::as_kernel_time(Step step) {
    const auto start = std::chrono::steady_clock::now();
    step();
    kernel_s_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void Device::upload(void* to, const void* from, std::size_t bytes) {
    if (bytes == 0) return;
    wait();
    transfers_.to_device_bytes += static_cast<std::int64_t>(bytes);
    do_copy(to, from, bytes, true);
}

void Device::download(void* to, const void* from, std::size_t bytes) {
    if (bytes == 0) return;
    wait();
    transfers_.to_host_bytes += static_cast<std::int64_t>(bytes);
    do_copy(to, from, bytes, false);
}

void Device::clear(void* memory, std::size_t bytes) {
    if (bytes == 0) return;
    ++transfers_.launches;
    as_kernel_time([&] { do_clear(memory, bytes); });
}

void Device::launch(const Launch& kernel) {
    ++transfers_.launches;
    as_kernel_time([&] { do_launch(kernel); });
}

void Device::scan(std::uint32_t* values, std::size_t count, void* spare) {
    transfers_.launches += 2;  // CUB's scan starts one kernel to set up, and one to add
    as_kernel_time([&] { do_scan(values, count, spare); });
}

void Device::wait() {
    as_kernel_time([&] { do_wait(); });
}

void DeviceBuffer::grow_to(std::size_t bytes) {
    if (bytes <= capacity_) return;
    release();
    const bool is_on_device = memory_ == Device::Memory::device;
    if (is_on_device && device_.used_bytes_ + bytes > device_.limit_bytes_) throw DeviceFull();
    values_ = device_.do_allocate(bytes, memory_);
    if (values_ == nullptr && is_on_device) throw DeviceFull();
    if (values_ == nullptr) throw std::bad_alloc();
    capacity_ = bytes;
    device_.used_bytes_ += is_on_device ? bytes : 0;
    ++device_.transfers_.allocations;
}

void DeviceBuffer::release() noexcept {
    if (values_ == nullptr) return;
    device_.do_free(std::exchange(values_, nullptr), memory_);
    device_.used_bytes_ -= memory_ == Device::Memory::device ? capacity_ : 0;
    capacity_ = 0;
}

}  // namespace peatvox
