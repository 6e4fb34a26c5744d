#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "io/scenario/scenario.hpp"
#include "io/subsurface/store.hpp"
#include "model/cell_table.hpp"

namespace peatvox {

/// A value for every cell, in its key's unit; NaN for no data.
struct Field {
    float constant = 0;
    std::vector<float> values;

    [[nodiscard]] float operator[](std::size_t cell) const { return values.empty() ? constant : values[cell]; }
    [[nodiscard]] PerCell<float> view() const { return {values.empty() ? nullptr : values.data(), constant}; }
};

/// `otherwise` stands for every cell where there are no values.
template <class T>
PerCell<T> per_cell(const std::vector<T>& values, std::type_identity_t<T> otherwise) {
    return {values.empty() ? nullptr : values.data(), otherwise};
}

/// The voxels, and every map that has been brought onto them. Each file is read once.
class Landscape {
public:
    /// `for_store` also reads the variables that this scenario does not need.
    Landscape(const Scenario& scenario, bool for_store, Reporter& reporter);

    [[nodiscard]] bool serves(const Scenario& scenario) const;
    [[nodiscard]] const Subsurface& subsurface() const { return store_.subsurface; }
    [[nodiscard]] const Cells& cells() const { return store_.subsurface.cells; }
    /// The scenario with the maps of a prepared store that it does not name itself.
    [[nodiscard]] Scenario completed(const Scenario& scenario) const;

    /// With unit, fill and reference level applied, and checked against the key's range.
    Field field(const Scenario& scenario, std::string_view key, Reporter& reporter);
    std::shared_ptr<const AlignedMap> classes(const Source& source, FieldUse use, Reporter& reporter);
    std::shared_ptr<const AlignedMap> land_use_shares(const Scenario& scenario, Reporter& reporter);
    std::shared_ptr<const AlignedMap> line_lengths(const Source& source, Reporter& reporter);
    std::shared_ptr<const AlignedMap> soil_map(const Scenario& scenario, Reporter& reporter);
    /// The surface map, or else the top of the voxels.
    Field ground_level_m(const Scenario& scenario, Reporter& reporter);

    const std::string& checksum(const std::string& path);
    void write_store(const std::string& path, const Scenario& scenario);

private:
    std::shared_ptr<const AlignedMap> aligned(const char* kind, const std::vector<Source>& sources, Reporter& reporter,
                                              const std::function<AlignedMap()>& align);
    Subsurface read_geotop(const Scenario& scenario, bool for_store, Reporter& reporter);

    Store store_;
    std::string key_;
    bool is_from_store_ = false;
    std::vector<std::string> read_maps_;            ///< keys of the maps read from files, oldest first
    std::map<std::string, std::string> checksums_;  ///< by path, size and time
};

/// The scenario's settings under these prefixes, with the size and time of the files that they name.
std::string settings_key(const Scenario& scenario, const std::vector<std::string_view>& prefixes);

/// How many of `key_unit` go into one of the unit that the user gave, or else that the file declares.
double unit_factor(std::string_view key_unit, const std::string& given, const std::string& declared);

}  // namespace peatvox
