#include "io/maps/map_stack.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.hpp"

namespace peatvox {
namespace {

/// iMOD writes head_20180731_l1.idf or head_20180731000000_l1.idf.
Day day_in_name(const std::string& path) {
    for (const std::string& part : split(std::filesystem::path(path).stem().string(), '_')) {
        if ((part.size() != 8 && part.size() != 14) || part.find_first_not_of("0123456789") != std::string::npos)
            continue;
        DateColumn date;
        date.add(part.substr(0, 8), path);
        return date.days().front();
    }
    throw InputError(path + ": the name has no date. Name the files as iMOD does: head_20180731_l1.idf.");
}

}  // namespace

MapStack::MapStack(const Source& source) {
    if (NetcdfFile::looks_like_netcdf(source.path)) {
        file_ = std::make_shared<NetcdfFile>(source.path);
        variable_ = &grid_variable(*file_, source.variable);
        const auto time = variable_->axis("time|t|date");
        for (std::size_t axis = 0; axis < variable_->shape.size(); ++axis) {
            if (time && (variable_->shape[axis] == 1 || axis == time || axis == variable_->axis(x_spellings) ||
                         axis == variable_->axis(y_spellings)))
                continue;
            throw InputError(fmt::format(
                "{}: {} must have the dimensions time, y and x. Of several model layers, save only the phreatic one.",
                source.path, variable_->name));
        }
        for (const Day day : file_->days(*variable_, *time)) days_.emplace(day, days_.size());
        unit_ = file_->text_attribute(variable_, "units");
        return;
    }
    paths_ = expand_pattern(std::filesystem::is_directory(source.path) ? source.path + "/*.idf" : source.path);
    for (const std::string& path : paths_) {
        const Day day = day_in_name(path);
        if (days_.contains(day))
            throw InputError(
                fmt::format("{}: a second map for {}. Name the files of one layer only, as in head_*_l1.idf.", path,
                            date_text(day)));
        days_.emplace(day, days_.size());
    }
}

std::vector<float> MapStack::read(std::size_t number, const Cells& cells, Sampling sampling) const {
    auto raster = file_ ? netcdf_raster(file_, *variable_, number + 1) : open_raster({.path = paths_[number]});
    if (!raster) throw InputError(paths_[number] + ": is not a raster. Supply IDF files or a netCDF stack.");
    Reporter silent;
    return cell_means(*raster_sampler(std::move(raster)), cells, sampling, silent);
}

}  // namespace peatvox
