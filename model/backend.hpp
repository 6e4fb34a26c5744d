#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "model/batch.hpp"
#include "model/forcing.hpp"

namespace peatvox {

struct BatchRequest {
    int year_count = 0;           ///< may stop short of the forcing's
    std::vector<int> map_years;   ///< counted from 0, ascending
    bool returns_layers = false;  ///< leave the final layers in the batch
};

/// Launches the physics and reduces its results. Back ends differ in nothing else.
class Backend {
public:
    virtual ~Backend() = default;
    [[nodiscard]] virtual std::string name() const = 0;
    [[nodiscard]] virtual std::string device() const = 0;
    /// Bytes that one batch may take on the device; 0 for a back end that wants one small batch per thread.
    [[nodiscard]] virtual std::size_t device_bytes() const = 0;
    /// `result` comes zeroed and at its full size.
    virtual void run(Batch& batch, const Forcing& forcing, const BatchRequest& request, BatchResult& result) const = 0;
};

}  // namespace peatvox
