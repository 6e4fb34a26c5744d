// Closes what HDF5 has opened.
#pragma once

#include <hdf5.h>

#include <utility>

namespace peatvox {

/// Owns an HDF5 identifier of any kind.
class Hdf5Handle {
public:
    explicit Hdf5Handle(hid_t id) : id_(id) {}
    Hdf5Handle(const Hdf5Handle&) = delete;
    Hdf5Handle& operator=(const Hdf5Handle&) = delete;
    ~Hdf5Handle() { close(); }

    [[nodiscard]] hid_t get() const { return id_; }
    /// False if what was still to be written could not be.
    bool close() { return id_ >= 0 && H5Idec_ref(std::exchange(id_, -1)) >= 0; }

private:
    hid_t id_;
};

}  // namespace peatvox
