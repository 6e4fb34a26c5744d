#include "io/files/netcdf_file.hpp"

#include <fmt/format.h>
#include <hdf5.h>
#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <numeric>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace peatvox {
namespace {

std::size_t value_count(std::span<const std::size_t> count, const std::string& path) {
    if (std::accumulate(count.begin(), count.end(), 1.0, std::multiplies<>()) > limits::array_values) {
        throw InputError(
            fmt::format("{}: an array is past the limit of {} values. Crop the file.", path, limits::array_values));
    }
    return std::accumulate(count.begin(), count.end(), std::size_t{1}, std::multiplies<>());
}

}  // namespace

std::unique_lock<std::recursive_mutex> lock_hdf5() {
    // HDF5's exit handler crashes on a file that a full disk kept it from closing.
    [[maybe_unused]] static const herr_t once = H5dont_atexit();
    static std::recursive_mutex mutex;
    return std::unique_lock(mutex);
}

std::optional<std::size_t> NetcdfVariable::axis(std::string_view spellings) const {
    for (const std::string& spelling : split(spellings, '|')) {
        const auto found = std::ranges::find(dimensions, spelling, lower_case);
        if (found != dimensions.end()) return found - dimensions.begin();
    }
    return std::nullopt;
}

NetcdfFile::NetcdfFile(const std::string& path) : lock_(lock_hdf5()), path_(path) {
    check(nc_open(path.c_str(), NC_NOWRITE, &id_));
    try {
        int count = 0;
        int format = 0;
        double data_bytes = 0;
        check(nc_inq_nvars(id_, &count));
        check(nc_inq_format(id_, &format));
        for (int id = 0; id < count; ++id) {
            NetcdfVariable variable;
            std::array<char, NC_MAX_NAME + 1> name{};
            std::array<int, NC_MAX_VAR_DIMS> dimension_ids{};
            int rank = 0;
            check(nc_inq_var(id_, id, name.data(), &variable.type, &rank, dimension_ids.data(), nullptr));
            variable.id = id;
            variable.name = name.data();
            for (int axis = 0; axis < rank; ++axis) {
                check(nc_inq_dim(id_, dimension_ids[axis], name.data(), &variable.shape.emplace_back()));
                variable.dimensions.emplace_back(name.data());
            }
            int storage = NC_CONTIGUOUS;
            variable.chunks.resize(rank);
            if (nc_inq_var_chunking(id_, id, &storage, variable.chunks.data()) != NC_NOERR || storage != NC_CHUNKED)
                variable.chunks.assign(rank, 1);
            std::size_t value_bytes = 0;
            nc_inq_type(id_, variable.type, nullptr, &value_bytes);
            data_bytes += std::accumulate(variable.shape.begin(), variable.shape.end(),
                                          static_cast<double>(value_bytes), std::multiplies<>());
            variables_.push_back(std::move(variable));
        }
        // The library reads the missing end of a netCDF-3 file as zeros.
        std::error_code not_local;
        const bool is_classic = format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC;
        if (is_classic && static_cast<double>(std::filesystem::file_size(path, not_local)) < data_bytes)
            check(NC_ETRUNC);
    } catch (...) {
        nc_close(id_);
        throw;
    }
}

NetcdfFile::~NetcdfFile() {
    nc_close(id_);
}

void NetcdfFile::check(int status) const {
    if (status != NC_NOERR)
        throw InputError(
            fmt::format("{}: cannot be read as netCDF ({}). If it is damaged or cut short, copy or download it again.",
                        path_, nc_strerror(status)));
}

bool NetcdfFile::looks_like_netcdf(const std::string& path) {
    std::string start(4, '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), 4);
    return (start.starts_with("CDF") && start[3] < 6) || start == "\x89HDF" || lower_case(path).ends_with(".nc");
}

const NetcdfVariable* NetcdfFile::find(std::string_view spellings) const {
    for (const std::string& spelling : split(spellings, '|')) {
        for (const NetcdfVariable& variable : variables_) {
            if (lower_case(variable.name) == lower_case(spelling)) return &variable;
        }
    }
    return nullptr;
}

const NetcdfVariable& NetcdfFile::get(std::string_view spellings) const {
    if (const NetcdfVariable* variable = find(spellings)) return *variable;
    std::vector<std::string> names;
    for (const NetcdfVariable& variable : variables_) names.push_back(variable.name);
    throw InputError(fmt::format("{}: has no variable {}, only {}. Supply a file that has it.", path_,
                                 split(spellings, '|').front(), fmt::join(names, ", ")));
}

std::string NetcdfFile::text_attribute(const NetcdfVariable* variable, const char* name) const {
    const int id = variable == nullptr ? NC_GLOBAL : variable->id;
    nc_type type = 0;
    std::size_t length = 0;
    if (nc_inq_att(id_, id, name, &type, &length) != NC_NOERR) return "";
    std::string text;
    if (type == NC_CHAR) {
        text.resize(length);
        check(nc_get_att_text(id_, id, name, text.data()));
    } else if (type == NC_STRING && length == 1) {
        char* value = nullptr;
        check(nc_get_att_string(id_, id, name, &value));
        text = value == nullptr ? "" : value;
        nc_free_string(1, &value);
    }
    return text.substr(0, text.find('\0'));
}

std::optional<double> NetcdfFile::number_attribute(const NetcdfVariable& variable, const char* name) const {
    std::size_t length = 0;
    double value = 0;
    if (nc_inq_attlen(id_, variable.id, name, &length) != NC_NOERR || length != 1) return std::nullopt;
    return nc_get_att_double(id_, variable.id, name, &value) == NC_NOERR ? std::optional(value) : std::nullopt;
}

std::vector<double> NetcdfFile::coordinates(const NetcdfVariable& variable, std::size_t axis) const {
    const std::string& name = variable.dimensions[axis];
    const NetcdfVariable* along = find(name);
    if (along == nullptr || along->shape != std::vector{variable.shape[axis]} || variable.shape[axis] == 0) {
        throw InputError(
            fmt::format("{}: has no coordinates for its dimension {}, so its values cannot be placed. Save it again "
                        "with the coordinate variables.",
                        path_, name));
    }
    if (variable.shape[axis] > limits::grid_cells)
        throw InputError(fmt::format("{}: dimension {} is past the limit of {}.", path_, name, limits::grid_cells));
    std::vector<double> values(variable.shape[axis]);
    check(nc_get_var_double(id_, along->id, values.data()));
    return values;
}

std::vector<Day> NetcdfFile::days(const NetcdfVariable& variable, std::size_t axis) const {
    const std::vector<double> times = coordinates(variable, axis);
    const NetcdfVariable& time = get(variable.dimensions[axis]);
    const std::string units = lower_case(text_attribute(&time, "units"));
    const std::string calendar = lower_case(text_attribute(&time, "calendar"));
    const std::map<std::string, double> per_day{
        {"days", 1}, {"hours", 24}, {"minutes", 1440}, {"seconds", 86400}, {"nanoseconds", 86400e9}};
    const std::size_t since = units.find(" since ");
    const auto unit = per_day.find(units.substr(0, since));
    if (since == std::string::npos || unit == per_day.end() ||
        !(calendar.empty() || calendar == "standard" || calendar.ends_with("gregorian"))) {
        throw InputError(fmt::format(
            "{}: time has units {} and calendar {}. Save it as \"days since 2000-01-01\" on the standard calendar.",
            path_, in_quotes(units), in_quotes(calendar)));
    }
    DateColumn epoch;
    epoch.add(units.substr(since + 7), path_);
    const std::size_t colon = units.find(':');
    const double start_hour =
        colon == std::string::npos ? 0 : parse_number(trimmed(units.substr(colon - 2, 2))).value_or(0);
    const Day first_day = epoch.days().front();
    std::vector<Day> days;
    for (const double value : times) {
        const double offset_days = std::floor(value / unit->second + start_hour / 24 + 1e-6);
        if (!(std::abs(offset_days) < 3e6))
            throw InputError(fmt::format("{}: the time {} is not a date. Mend the time coordinate.", path_, value));
        days.push_back(first_day + static_cast<Day>(offset_days));
    }
    return days;
}

void NetcdfFile::read(const NetcdfVariable& variable, std::span<const std::size_t> start,
                      std::span<const std::size_t> count, std::vector<short>& values) const {
    values.resize(value_count(count, path_));
    check(nc_get_vara_short(id_, variable.id, start.data(), count.data(), values.data()));
}

void NetcdfFile::read(const NetcdfVariable& variable, std::span<const std::size_t> start,
                      std::span<const std::size_t> count, std::vector<float>& values) const {
    values.resize(value_count(count, path_));
    // Through double, because a fill value may lie outside the range of float.
    std::vector<double> stored(values.size());
    check(nc_get_vara_double(id_, variable.id, start.data(), count.data(), stored.data()));
    const double fill = number_attribute(variable, "_FillValue").value_or(NAN);
    const double missing = number_attribute(variable, "missing_value").value_or(NAN);
    const double scale = number_attribute(variable, "scale_factor").value_or(1);
    const double offset = number_attribute(variable, "add_offset").value_or(0);
    std::ranges::transform(stored, values.begin(), [&](double value) {
        return value == fill || value == missing || value == -9999 || !(std::abs(value) < 1e18)
                   ? NAN
                   : static_cast<float>(value * scale + offset);
    });
}

Axis Axis::of(const NetcdfFile& file, const NetcdfVariable& variable, std::size_t axis) {
    const std::vector<double> values = file.coordinates(variable, axis);
    const double step =
        values.size() > 1 ? (values.back() - values.front()) / static_cast<double>(values.size() - 1) : 0;
    for (std::size_t index = 0; index < values.size(); ++index) {
        const double error = std::abs(values[index] - values.front() - step * static_cast<double>(index));
        if (!(error <= 0.01 * std::abs(step) && std::abs(values[index]) < 1e9) || (index > 0 && step == 0)) {
            throw InputError(
                fmt::format("{}: the coordinates of {} are not evenly spaced (at {}). Save it on a regular grid.",
                            file.path(), variable.dimensions[axis], values[index]));
        }
    }
    return {std::min(values.front(), values.back()), std::abs(step), values.size(), step < 0};
}

}  // namespace peatvox
