#pragma once

#include <array>
#include <vector>

#include "host/setup.hpp"
#include "model/batch.hpp"

namespace peatvox {

/// Equal layers that lie on top of each other.
struct LayerRun {
    std::array<float, layer::extended_rows> rows;
    int count;
    std::uint16_t voxel;
    std::uint8_t lithoclass;
};

/// Cuts columns into thin layers, as deep as the run can bring soil within reach of the air.
class LayerCutter {
public:
    LayerCutter(const Setup& setup, int year_count);

    /// Appends the column's layers from the top down, and returns their number.
    int cut(const Plan::Column& column, std::vector<LayerRun>& runs);

private:
    void append(const Horizon& horizon, float thickness_m, int count, std::vector<LayerRun>& runs) const;
    void append_slices(const Horizon& horizon, float thickness_m, int count, std::vector<LayerRun>& runs) const;

    const Setup& setup_;
    const Parameters& parameters_;
    float years_;
    float atlantis_kg_m3_day_;
    bool is_mechanical_, has_fill_, merges_voxels_;
    std::vector<Horizon> horizons_;
};

}  // namespace peatvox
