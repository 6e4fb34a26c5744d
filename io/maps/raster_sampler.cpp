#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/diagnostics.hpp"
#include "io/maps/gdal_support.hpp"
#include "io/maps/sampler.hpp"

namespace peatvox {
namespace {

bool is_whole(double value) {
    return std::abs(value - std::round(value)) < 1e-6;
}

class RasterSampler final : public Sampler {
public:
    explicit RasterSampler(std::unique_ptr<Raster> raster) : raster_(std::move(raster)) {
        auto& transform = raster_->transform;
        if (GDALInvGeoTransform(transform.data(), to_pixel_.data()) == 0)
            throw InputError(raster_->path + ": its pixels have no size. Save it with its coordinates.");
        OGRSpatialReference crs;
        start_gdal();
        if (!raster_->crs.empty())
            crs.SetFromUserInput(raster_->crs.c_str(), OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get());
        const double far_x = transform[0] + transform[1] * raster_->width;
        const double far_y = transform[3] + transform[5] * raster_->height;
        const Box box{std::min(transform[0], far_x), std::min(transform[3], far_y), std::max(transform[0], far_x),
                      std::max(transform[3], far_y)};
        is_misnamed_ = is_rd_called_degrees(&crs, box);
        if (!is_misnamed_) from_rd_ = transformation(&crs, false, raster_->path);
        extent = fmt::format("{} in {}", box_text(box),
                             crs.GetName() == nullptr ? "no stated coordinate system, taken as RD" : crs.GetName());
        unit = raster_->unit;
    }

    [[nodiscard]] int points_per_side(const Grid& grid, Sampling sampling) const override {
        const Point corner = pixel_at({grid.west_m, grid.south_m});
        const Point next = pixel_at({grid.west_m + grid.cell_m, grid.south_m + grid.cell_m});
        const double pixels = std::max(std::abs(next.x_m - corner.x_m), std::abs(next.y_m - corner.y_m));
        if (!(pixels <= 2000)) return sampling == Sampling::centre ? 1 : 2000;
        if (sampling == Sampling::centre) return 1;
        const auto& t = raster_->transform;
        const int fewest = std::max(1, static_cast<int>(std::ceil(pixels - 1e-6)));
        for (int points = fewest; is_upright() && points <= std::max(fewest, 20); ++points) {
            const double step_m = grid.cell_m / points;
            if (is_whole(t[1] / step_m) && is_whole(t[5] / step_m) && is_whole((t[0] - grid.west_m) / step_m) &&
                is_whole((t[3] - grid.south_m) / step_m))
                return points;
        }
        return sampling == Sampling::shares ? std::max(fewest, 20) : std::max(fewest, std::min(4 * fewest, 20));
    }

    bool sample(const Grid& points, std::vector<double>& values) override {
        values.assign(points.size(), NAN);
        return sample_rows(points, 0, points.rows, values);
    }

    void warn(const Grid& grid, Reporter& reporter) const override {
        if (is_misnamed_)
            reporter.warn(raster_->path +
                          " claims to be in degrees, but its coordinates can only be RD, and are taken so.");
        const auto& t = raster_->transform;
        const auto is_half_off = [&](double edge_m, double step_m, double grid_edge_m) {
            return std::abs(std::abs(step_m) - grid.cell_m) < 1e-6 &&
                   is_whole((edge_m - grid_edge_m) / grid.cell_m + 0.5);
        };
        if (is_upright() && is_half_off(t[0], t[1], grid.west_m) && is_half_off(t[3], t[5], grid.south_m)) {
            reporter.warn(fmt::format(
                "{} lies half a cell off the grid, so each cell gets a mix of four pixels. If it was made on GeoTOP's "
                "own x and y, which are corners, add {} m to both.",
                raster_->path, grid.cell_m / 2));
        }
    }

    [[nodiscard]] std::string why_blank(const Grid& /*grid*/) const override {
        return is_reached_ ? "all its pixels there are no data, by its no-data value, valid range, mask or alpha band. "
                             "Check those"
                           : "";
    }

    [[nodiscard]] std::string label(double value) const override { return fmt::format("{:.15g}", value); }

private:
    [[nodiscard]] bool is_upright() const {
        return !from_rd_ && raster_->transform[2] == 0 && raster_->transform[4] == 0;
    }

    [[nodiscard]] Point pixel_at(Point point) const {
        if (from_rd_ && from_rd_->Transform(1, &point.x_m, &point.y_m) == 0) return {NAN, NAN};
        return {to_pixel_[0] + point.x_m * to_pixel_[1] + point.y_m * to_pixel_[2],
                to_pixel_[3] + point.x_m * to_pixel_[4] + point.y_m * to_pixel_[5]};
    }

    /// Pixel positions along one row of points. Over 500 m a projection is straight to a centimetre or so.
    void locate_row(const Grid& points, int row, Point* pixels) const {
        const int span = from_rd_ ? std::max(1, static_cast<int>(500 / points.cell_m)) : points.columns;
        const Point start = points.centre(row * points.columns);
        Point from = pixel_at(start);
        for (int first = 0; first < points.columns; first += span) {
            const Point to = pixel_at({start.x_m + (first + span) * points.cell_m, start.y_m});
            const Point step{(to.x_m - from.x_m) / span, (to.y_m - from.y_m) / span};
            for (int column = first; column < std::min(first + span, points.columns); ++column) {
                // The nudge sends a point on a pixel's edge to the same side whatever the rounding.
                pixels[column] = {from.x_m + step.x_m * (column - first) + 1e-7,
                                  from.y_m + step.y_m * (column - first) + 1e-7};
            }
            from = to;
        }
    }

    [[nodiscard]] bool covers(Point pixel) const {
        return pixel.x_m >= 0 && pixel.x_m < raster_->width && pixel.y_m >= 0 && pixel.y_m < raster_->height;
    }

    /// Halves the rows until the pixels under them fit in a modest window.
    bool sample_rows(const Grid& points, int first_row, int rows, std::vector<double>& values) {
        pixels_.resize(static_cast<std::size_t>(rows) * points.columns);
        for (int row = 0; row < rows; ++row)
            locate_row(points, first_row + row, &pixels_[static_cast<std::size_t>(row) * points.columns]);
        Box used{INFINITY, INFINITY, -1, -1};
        for (const Point pixel : pixels_) {
            if (covers(pixel))
                used = {std::min(used[0], pixel.x_m), std::min(used[1], pixel.y_m), std::max(used[2], pixel.x_m),
                        std::max(used[3], pixel.y_m)};
        }
        if (used[2] < 0) return false;
        is_reached_ = true;
        const auto whole = [&](int side) { return static_cast<int>(used[side]); };
        const Window window{whole(0), whole(1), whole(2) - whole(0) + 1, whole(3) - whole(1) + 1};
        if (rows > 1 && static_cast<double>(window.width) * window.height > 8e6) {
            const bool has_south = sample_rows(points, first_row, rows / 2, values);
            return sample_rows(points, first_row + rows / 2, rows - rows / 2, values) || has_south;
        }
        raster_->read(window, window_values_);
        double* value = &values[static_cast<std::size_t>(first_row) * points.columns];
        for (const Point pixel : pixels_) {
            if (covers(pixel))
                *value =
                    window_values_[static_cast<std::size_t>(static_cast<int>(pixel.y_m) - window.row) * window.width +
                                   static_cast<int>(pixel.x_m) - window.column];
            ++value;
        }
        return true;
    }

    std::unique_ptr<Raster> raster_;
    std::array<double, 6> to_pixel_{};
    std::unique_ptr<OGRCoordinateTransformation> from_rd_;
    bool is_misnamed_ = false, is_reached_ = false;
    std::vector<Point> pixels_;
    std::vector<double> window_values_;
};

}  // namespace

std::unique_ptr<Sampler> raster_sampler(std::unique_ptr<Raster> raster) {
    return std::make_unique<RasterSampler>(std::move(raster));
}

}  // namespace peatvox
