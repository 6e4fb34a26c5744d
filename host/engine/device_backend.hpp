// The back end for a GPU or its twin.
#pragma once

#include <memory>

#include "cuda/device.hpp"
#include "host/engine/backend.hpp"

namespace peatvox {

/// Drives a GPU or its twin: with the cells resident where they fit, and else streamed.
std::unique_ptr<Backend> make_device_backend(std::unique_ptr<Device> device);

}  // namespace peatvox
