// The back end for the CPU.
#pragma once

#include <memory>

#include "host/engine/backend.hpp"

namespace peatvox {

/// Highway vectors of the widest kind that this processor has.
std::unique_ptr<Backend> make_cpu_backend();

}  // namespace peatvox
