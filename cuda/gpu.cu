#include <cuda_runtime.h>

#include "cuda/devices.hpp"
#include "cuda/thrust_backend.hpp"

namespace peatvox {
namespace {

class GpuBackend final : public gpu::ThrustBackend {
public:
    GpuBackend(int index, const char* device, std::size_t bytes)
        : ThrustBackend("cuda", device, bytes), index_(index) {}

    void run(Batch& batch, const Forcing& forcing, const BatchRequest& request, BatchResult& result) const override {
        cudaSetDevice(index_);  // the choice holds per thread, and the server calls from several
        ThrustBackend::run(batch, forcing, request, result);
    }

private:
    int index_;
};

}  // namespace

std::unique_ptr<Backend> make_cuda_backend(int local_rank, std::string& why_not) {
    int count = 0;
    cudaDeviceProp properties{};
    std::size_t free_bytes = 0;
    std::size_t total_bytes = 0;
    cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaSuccess && count == 0) status = cudaErrorNoDevice;
    if (status == cudaSuccess) status = cudaSetDevice(local_rank % count);
    if (status == cudaSuccess) status = cudaGetDeviceProperties(&properties, local_rank % count);
    if (status == cudaSuccess) status = cudaMemGetInfo(&free_bytes, &total_bytes);
    if (status != cudaSuccess) {
        why_not = cudaGetErrorString(status);
        return nullptr;
    }
    if (properties.major * 10 + properties.minor < 75) {
        why_not = std::string(properties.name) + " is older than compute capability 7.5";
        return nullptr;
    }
    // The rest is left for Thrust's temporaries.
    return std::make_unique<GpuBackend>(local_rank % count, properties.name, free_bytes / 4 * 3);
}

}  // namespace peatvox
