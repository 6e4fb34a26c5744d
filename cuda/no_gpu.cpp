#include "cuda/devices.hpp"

namespace peatvox {

std::string find_gpu(int /*local_rank*/, std::string& why_not) {
    why_not = "this peatvox was built without GPU code";
    return "";
}

std::unique_ptr<Device> make_cuda_device(int local_rank, std::string& why_not, int /*local_ranks*/) {
    find_gpu(local_rank, why_not);
    return nullptr;
}

}  // namespace peatvox
