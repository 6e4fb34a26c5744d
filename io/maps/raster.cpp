#include "io/maps/raster.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/maps/gdal_support.hpp"

namespace peatvox {
namespace {

class GdalRaster final : public Raster {
public:
    GdalRaster(GDALDatasetUniquePtr dataset, const Source& source) : dataset_(std::move(dataset)) {
        path = source.path;
        if (source.band < 0 || source.band > dataset_->GetRasterCount()) {
            throw InputError(fmt::format("{} asks for band {}, but {} has {}. Bands count from 1.", source.place,
                                         source.band, path, dataset_->GetRasterCount()));
        }
        if (dataset_->GetGeoTransform(transform.data()) != CE_None)
            throw InputError(path + ": the raster is not georeferenced. Save it with its coordinates.");
        band_ = dataset_->GetRasterBand(std::max(source.band, 1));
        width = dataset_->GetRasterXSize();
        height = dataset_->GetRasterYSize();
        crs = dataset_->GetProjectionRef();
        unit = band_->GetUnitType();
    }

    void read(const Window& window, std::vector<double>& values) override {
        values.resize(static_cast<std::size_t>(window.width) * window.height);
        fetch(*band_, window, values.data(), GDT_Float64);
        std::vector<std::uint8_t> mask;
        if ((band_->GetMaskFlags() & GMF_PER_DATASET) != 0) {
            mask.resize(values.size());
            fetch(*band_->GetMaskBand(), window, mask.data(), GDT_Byte);
        }
        int has_no_data = 0;
        double no_data = band_->GetNoDataValue(&has_no_data);
        if (has_no_data == 0 || is_usual_no_data(no_data)) no_data = NAN;
        if (band_->GetRasterDataType() == GDT_Float32) no_data = static_cast<float>(no_data);
        const double type_lowest = band_->GetRasterDataType() == GDT_Int16 ? -32768 : -2147483648.0;
        const double scale = band_->GetScale();
        const double offset = band_->GetOffset();
        for (std::size_t index = 0; index < values.size(); ++index) {
            const double value = values[index];
            const bool is_missing = value == no_data || value == type_lowest || is_usual_no_data(value) ||
                                    (!mask.empty() && mask[index] == 0);
            values[index] = is_missing ? NAN : value * scale + offset;
        }
    }

private:
    void fetch(GDALRasterBand& band, const Window& window, void* values, GDALDataType type) const {
        if (band.RasterIO(GF_Read, window.column, window.row, window.width, window.height, values, window.width,
                          window.height, type, 0, 0, nullptr) != CE_None) {
            throw InputError(
                fmt::format("{}: the raster is damaged ({}). Copy or download it again.", path, CPLGetLastErrorMsg()));
        }
    }

    GDALDatasetUniquePtr dataset_;
    GDALRasterBand* band_ = nullptr;
};

/// Placed by its own coordinates, because GDAL can flip a grid that has no grid mapping.
class NetcdfRaster final : public Raster {
public:
    NetcdfRaster(std::shared_ptr<NetcdfFile> file, const NetcdfVariable& variable, std::size_t band)
        : file_(std::move(file)), variable_(variable), start_(variable.shape.size()) {
        path = file_->path();
        if (!variable.axis(x_spellings) || !variable.axis(y_spellings))
            throw InputError(fmt::format("{}: {} needs the dimensions x and y.", path, variable.name));
        x_ = *variable.axis(x_spellings);
        y_ = *variable.axis(y_spellings);
        std::size_t bands = 1;
        for (std::size_t axis = start_.size(); axis-- > 0;) {
            if (axis == x_ || axis == y_) continue;
            if (variable.shape[axis] == 0) throw InputError(fmt::format("{}: {} is empty.", path, variable.name));
            start_[axis] = (std::max<std::size_t>(band, 1) - 1) / bands % variable.shape[axis];
            bands *= variable.shape[axis];
        }
        if (band > bands || (band == 0 && bands > 1))
            throw InputError(fmt::format("{}: {} holds {} maps. Choose one with band = 1 to {}.", path, variable.name,
                                         bands, bands));
        const Axis x = Axis::of(*file_, variable, x_);
        const Axis y = Axis::of(*file_, variable, y_);
        width = static_cast<int>(x.size);
        height = static_cast<int>(y.size);
        const double usual_step = std::max(x.step, y.step) > 0 ? std::max(x.step, y.step) : 100;
        const auto place = [&](const Axis& axis, double& origin, double& step) {
            step = (axis.step > 0 ? axis.step : usual_step) * (axis.descends ? -1 : 1);
            origin = axis.lowest + (axis.descends ? axis.step * static_cast<double>(axis.size - 1) : 0) - step / 2;
        };
        place(x, transform[0], transform[1]);
        place(y, transform[3], transform[5]);
        unit = file_->text_attribute(&variable, "units");
        if (variable.axis("lon|longitude")) crs = "EPSG:4326";
        if (const NetcdfVariable* mapping = file_->find(file_->text_attribute(&variable, "grid_mapping"))) {
            for (const char* name : {"spatial_ref", "crs_wkt"}) {
                if (const std::string text = file_->text_attribute(mapping, name); !text.empty()) crs = text;
            }
        }
    }

    void read(const Window& window, std::vector<double>& values) override {
        std::vector<std::size_t> count(start_.size(), 1);
        start_[x_] = window.column;
        start_[y_] = window.row;
        count[x_] = window.width;
        count[y_] = window.height;
        std::vector<float> stored;
        file_->read(variable_, start_, count, stored);
        values.resize(stored.size());
        for (std::size_t index = 0; index < values.size(); ++index) {
            values[index] = stored[y_ < x_ ? index : index % window.width * window.height + index / window.width];
        }
    }

private:
    std::shared_ptr<NetcdfFile> file_;
    const NetcdfVariable& variable_;
    std::vector<std::size_t> start_;
    std::size_t x_ = 0;
    std::size_t y_ = 0;
};

}  // namespace

const NetcdfVariable& grid_variable(const NetcdfFile& file, const std::string& name) {
    if (!name.empty()) return file.get(name);
    std::vector<std::string> names;
    for (const NetcdfVariable& variable : file.variables()) {
        if (variable.axis(x_spellings) && variable.axis(y_spellings) && variable.name != "lat" &&
            variable.name != "lon")
            names.push_back(variable.name);
    }
    if (names.size() != 1)
        throw InputError(fmt::format("{}: has {} variables on an x, y grid ({}). Name one with variable = \"...\".",
                                     file.path(), names.size(), fmt::join(names, ", ")));
    return file.get(names.front());
}

std::unique_ptr<Raster> netcdf_raster(const std::shared_ptr<NetcdfFile>& file, const NetcdfVariable& variable,
                                      std::size_t band) {
    return std::make_unique<NetcdfRaster>(file, variable, band);
}

std::unique_ptr<Raster> open_raster(const Source& source) {
    if (lower_case(source.path).ends_with(".idf")) {
        std::error_code error;
        const std::uintmax_t size = std::filesystem::file_size(source.path, error);
        if (error || size > limits::array_values * 4)
            throw InputError(fmt::format("{}: cannot be read, or is past the limit of {} values.", source.path,
                                         limits::array_values));
        std::string bytes(size, '\0');
        std::ifstream file(source.path, std::ios::binary);
        bytes.resize(file.read(bytes.data(), static_cast<std::streamsize>(size)).gcount());
        return parse_idf(std::move(bytes), source.path);
    }
    if (NetcdfFile::looks_like_netcdf(source.path)) {
        const auto file = std::make_shared<NetcdfFile>(source.path);
        return netcdf_raster(file, grid_variable(*file, source.variable), source.band);
    }
    GDALDatasetUniquePtr dataset = open_dataset(source.path, GDAL_OF_RASTER);
    if (!dataset || dataset->GetRasterCount() == 0 || !source.layer.empty()) return nullptr;
    return std::make_unique<GdalRaster>(std::move(dataset), source);
}

}  // namespace peatvox
