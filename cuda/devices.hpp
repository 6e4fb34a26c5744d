#pragma once

#include <memory>
#include <string>

#include "model/backend.hpp"

namespace peatvox {

/// The GPU numbered `local_rank` (modulo their count), or null with the cause in `why_not`.
std::unique_ptr<Backend> make_cuda_backend(int local_rank, std::string& why_not);

/// The CUDA back end's own sources, compiled for OpenMP threads.
std::unique_ptr<Backend> make_thrust_host_backend();

}  // namespace peatvox
