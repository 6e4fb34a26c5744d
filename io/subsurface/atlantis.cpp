#include "io/subsurface/atlantis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "io/files/netcdf_file.hpp"
#include "io/maps/netcdf_crs.hpp"
#include "io/tables/column_units.hpp"

namespace peatvox {
namespace {

/// One grid row of a variable on (x, y) or (layer, x, y), in whatever order it was saved.
class RowReader {
public:
    RowReader(const NetcdfFile& file, const char* name, bool has_layers, bool is_required = true,
              std::string_view units = "m")
        : file_(file), variable_(is_required ? &file.get(name) : file.find(name)) {
        if (variable_ == nullptr) return;
        if (!variable_->axis("x") || !variable_->axis("y") || variable_->shape.size() != (has_layers ? 3U : 2U)) {
            throw InputError(fmt::format("{}: {} must have the dimensions {}x and y.", file.path(), name,
                                         has_layers ? "layer, " : ""));
        }
        if (!units.empty())
            factor_ = static_cast<float>(
                factor_to(units, file.text_attribute(variable_, "units"), fmt::format("{}: {}", file.path(), name)));
        x_ = *variable_->axis("x");
        y_ = *variable_->axis("y");
        layer_ = 3 - x_ - y_;
        layers = has_layers ? variable_->shape[layer_] : 1;
    }

    void read(std::size_t row, std::size_t first_column, std::size_t columns) {
        if (variable_ == nullptr) return;
        std::vector<std::size_t> start(variable_->shape.size());
        std::vector<std::size_t> count = variable_->shape;
        start[y_] = row;
        start[x_] = first_column;
        count[y_] = 1;
        count[x_] = columns_ = columns;
        file_.read(*variable_, start, count, values_);
    }

    [[nodiscard]] float at(std::size_t column, std::size_t layer = 0) const {
        if (variable_ == nullptr) return NAN;
        return factor_ * values_[layer_ < x_ ? layer * columns_ + column : column * layers + layer];
    }

    std::size_t layers = 1;

private:
    const NetcdfFile& file_;
    const NetcdfVariable* variable_;
    std::size_t x_ = 0, y_ = 0, layer_ = 0, columns_ = 0;
    float factor_ = 1;
    std::vector<float> values_;
};

struct AtlantisRow {
    explicit AtlantisRow(const NetcdfFile& file)
        : geology(file, "geology", true, true, ""),
          lithology(file, "lithology", true, true, ""),
          thickness(file, "thickness", true),
          base(file, "zbase", false),
          surface(file, "surface_level", false),
          phreatic(file, "phreatic_level", false),
          domain_base(file, "domainbase", false),
          oxidation_depth(file, "max_oxidation_depth", false, false),
          no_oxidation(file, "no_oxidation_thickness", false, false),
          no_shrinkage(file, "no_shrinkage_thickness", false, false) {
        for (const char* name :
             {"a", "b", "c", "ocr", "gamma_wet", "gamma_dry", "shrinkage_degree", "mass_fraction_lutum",
              "mass_fraction_organic", "rho_bulk", "oxidation_rate", "minimal_mass_fraction_organic"}) {
            if (file.find(name) == nullptr) continue;
            const RowReader& reader =
                parameters.try_emplace(name, file, name, true, true, column_unit(name)->units).first->second;
            if (reader.layers != thickness.layers)
                throw InputError(fmt::format("{}: {} must have the same layers as thickness.", file.path(), name));
        }
    }

    void read(std::size_t row, std::size_t first_column, std::size_t columns) {
        for (RowReader* reader : {&geology, &lithology, &thickness, &base, &surface, &phreatic, &domain_base,
                                  &oxidation_depth, &no_oxidation, &no_shrinkage}) {
            reader->read(row, first_column, columns);
        }
        for (auto& [name, reader] : parameters) reader.read(row, first_column, columns);
    }

    RowReader geology, lithology, thickness, base, surface, phreatic, domain_base, oxidation_depth, no_oxidation,
        no_shrinkage;
    std::map<std::string, RowReader> parameters;
};

/// False for a cell without layers. One with layers but without levels gets no water depth, and is skipped later.
bool append_column(const AtlantisRow& row, std::size_t column, const std::string& place, Subsurface& subsurface) {
    const auto first = static_cast<std::ptrdiff_t>(subsurface.voxels.size());
    double bottom_m = row.base.at(column);
    double top_m = 0;
    bool has_layers = false;
    for (std::size_t layer = 0; layer < row.thickness.layers; ++layer) {
        const float thickness_m = row.thickness.at(column, layer);
        const float geology = row.geology.at(column, layer);
        const float lithology = row.lithology.at(column, layer);
        if (std::isnan(thickness_m) || thickness_m == 0) continue;
        if (thickness_m < 0 || thickness_m > 1000)
            throw InputError(fmt::format("{}, layer {}: the thickness is {} m. It must not be negative or above 1000.",
                                         place, layer + 1, thickness_m));
        if (!(geology >= 0 && geology <= 65535 && lithology >= 0 && lithology < lithoclass::none)) {
            throw InputError(
                fmt::format("{}, layer {}: geology {} and lithology {}. A layer with a thickness needs both, from 0 to "
                            "65535 and 254.",
                            place, layer + 1, geology, lithology));
        }
        has_layers = true;
        const double upper_m = std::min<double>(row.surface.at(column), bottom_m + thickness_m);
        const double lower_m = std::max<double>(row.domain_base.at(column), bottom_m);
        bottom_m += thickness_m;
        if (!(upper_m - lower_m > 1e-5) || std::isnan(bottom_m)) continue;
        top_m = upper_m;
        subsurface.voxels.push_back({static_cast<std::uint16_t>(geology), static_cast<std::uint8_t>(lithology), 0});
        subsurface.thickness_m.push_back(static_cast<float>(upper_m - lower_m));
        for (const auto& [name, reader] : row.parameters)
            subsurface.layer_parameters[name].push_back(reader.at(column, layer));
    }
    if (!has_layers) return false;
    std::reverse(subsurface.voxels.begin() + first, subsurface.voxels.end());
    std::reverse(subsurface.thickness_m.begin() + first, subsurface.thickness_m.end());
    for (auto& [name, values] : subsurface.layer_parameters) std::reverse(values.begin() + first, values.end());
    subsurface.first_voxel.push_back(subsurface.voxels.size());
    subsurface.top_m.push_back(static_cast<float>(top_m));
    subsurface.water_depth_m.push_back(static_cast<float>(top_m - row.phreatic.at(column)));
    subsurface.oxidation_depth_m.push_back(row.oxidation_depth.at(column));
    subsurface.no_oxidation_m.push_back(row.no_oxidation.at(column));
    subsurface.no_shrinkage_m.push_back(given_or(row.no_shrinkage.at(column), 0));
    if (subsurface.no_shrinkage_m.back() < 0)
        throw InputError(place + ": no_shrinkage_thickness is negative. Give metres above the water table.");
    return true;
}

}  // namespace

Subsurface read_atlantis(const std::string& path, const std::optional<Box>& box, Reporter& reporter) {
    const NetcdfFile file(path);
    AtlantisRow values(file);
    const NetcdfVariable& base = file.get("zbase");
    require_rd(file, base);
    const Axis x = Axis::of(file, base, *base.axis("x"));
    const Axis y = Axis::of(file, base, *base.axis("y"));
    if (x.step > 0 && y.step > 0 && std::abs(x.step - y.step) > 1e-3 * x.step)
        throw InputError(
            fmt::format("{}: its cells are {} by {} m. Resample it to square cells.", path, x.step, y.step));
    if (values.thickness.layers > limits::voxels_per_column || values.geology.layers != values.thickness.layers ||
        values.lithology.layers != values.thickness.layers) {
        throw InputError(fmt::format("{}: geology, lithology and thickness must have the same layers, at most {}.",
                                     path, limits::voxels_per_column));
    }
    const double cell_m = x.step > 0 ? x.step : y.step > 0 ? y.step : 100;
    const Grid whole{x.lowest - cell_m / 2, y.lowest - cell_m / 2, cell_m, static_cast<int>(x.size),
                     static_cast<int>(y.size)};
    const Grid grid = whole.cropped(box, path);
    const std::size_t corner = *whole.index_at(grid.centre(0));

    Subsurface subsurface{.kind = Subsurface::Kind::atlantis, .first_voxel = {0}, .has_units = true};
    std::vector<std::uint32_t> indices;
    for (int row = 0; row < grid.rows; ++row) {
        reporter.step("reading the Atlantis model", static_cast<double>(row) / grid.rows);
        values.read(y.start(corner / x.size + row, 1), x.start(corner % x.size, grid.columns), grid.columns);
        for (int column = 0; column < grid.columns; ++column) {
            const std::uint32_t index = row * grid.columns + column;
            const std::string place =
                fmt::format("{}: the cell at x {}, y {}", path, grid.centre(index).x_m, grid.centre(index).y_m);
            if (append_column(values, x.descends ? grid.columns - 1 - column : column, place, subsurface))
                indices.push_back(index);
        }
        if (subsurface.voxels.size() > limits::array_values)
            throw InputError(fmt::format("{}: more than the limit of {} layers in all. Give subsurface.bbox.", path,
                                         limits::array_values));
    }
    if (indices.empty()) throw InputError(path + ": no cell has layers. Check the file and the bbox.");
    subsurface.cells = Cells(grid, std::move(indices));
    return subsurface;
}

}  // namespace peatvox
