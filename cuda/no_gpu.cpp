#include "cuda/devices.hpp"

namespace peatvox {

std::unique_ptr<Backend> make_cuda_backend(int /*local_rank*/, std::string& why_not) {
    why_not = "this peatvox was built without nvcc";
    return nullptr;
}

}  // namespace peatvox
