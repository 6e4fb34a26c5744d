#include "cuda/devices.hpp"
#include "cuda/thrust_backend.hpp"

namespace peatvox {

std::unique_ptr<Backend> make_thrust_host_backend() {
    return std::make_unique<thrust_host::ThrustBackend>("thrust-host", "OpenMP", std::size_t{128} << 20);
}

}  // namespace peatvox
