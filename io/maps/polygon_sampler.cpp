#include <fmt/format.h>
#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include <cmath>
#include <mutex>
#include <unordered_map>

#include "io/maps/box_index.hpp"
#include "io/maps/vector_layer.hpp"

namespace peatvox {
namespace {

class PolygonSampler final : public Sampler {
public:
    PolygonSampler(const Source& source, const Grid& grid, FieldUse use) : source_(source) {
        VectorLayer layer(source, grid);
        extent = layer.extent;
        const int field =
            (use == FieldUse::identity && source.field.empty()) || !source.derive.empty() ? -1 : layer.field(use);
        std::unordered_map<std::string, std::size_t> numbers;
        const auto number_of = [&](const OGRFeature& feature) {
            std::string name = field < 0 ? "" : layer.name(feature, field);
            // An area without a name is an area all the same.
            if (name.empty() && use == FieldUse::identity)
                name = (field < 0 ? "" : "\n") + std::to_string(feature.GetFID());
            if (name.empty()) return double{NAN};
            const auto [entry, is_new] = numbers.try_emplace(name, labels_.size());
            if (is_new) labels_.push_back(name);
            return static_cast<double>(entry->second);
        };
        layer.for_each_part(
            2,
            [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
                const double value = use != FieldUse::numbers ? number_of(feature)
                                     : field < 0              ? width_m(*shape->toPolygon())
                                                              : layer.number(feature, field);
                has_features_ = true;
                if (!std::isnan(value)) polygons_.emplace_back(std::move(shape), value);
            },
            source.derive.empty() ? VectorLayer::Mending::none : VectorLayer::Mending::for_areas);
        empty_choice = layer.empty_choice;
        warnings_ = layer.warnings;
        is_near_ = layer.is_near;
        index_.emplace(boxes_of(polygons_));
    }

    void warn(const Grid& /*grid*/, Reporter& reporter) const override {
        reporter.warn_of(warnings_);
        const std::string overlaps = overlap_warning(
            source_, polygons_, [](const MapPolygon& a, const MapPolygon& b) { return a.value == b.value; },
            "The later one in the file holds there. To choose, give a list of maps, each with its own where: the first "
            "holds.");
        if (!overlaps.empty()) reporter.warn(overlaps);
    }

    [[nodiscard]] std::string why_blank(const Grid& /*grid*/) const override {
        if (!polygons_.empty())
            return "its polygons there hold the centre of no cell with voxels. Check that it is the right layer";
        if (has_features_) return "the field is blank in all its polygons there. Name another field";
        if (!is_near_) return "";
        return (source_.where + source_.sql).empty()
                   ? "it has polygons around the area, but none in it. Choose another area"
                   : "none of its polygons there meets the condition. Check where or sql";
    }

    [[nodiscard]] int points_per_side(const Grid& /*grid*/, Sampling sampling) const override {
        return sampling == Sampling::shares ? 20 : 1;
    }

    bool sample(const Grid& points, std::vector<double>& values) override {
        const Box box = points.box();
        std::vector<OGRGeometryH> shapes;
        std::vector<double> burnt;
        for (const std::size_t number : index_->meeting(box)) {
            shapes.push_back(OGRGeometry::ToHandle(polygons_[number].shape.get()));
            burnt.push_back(polygons_[number].value);
        }
        if (shapes.empty()) return false;
        values.assign(points.size(), NAN);

        const GDALDatasetUniquePtr canvas(GetGDALDriverManager()->GetDriverByName("MEM")->Create(
            "", points.columns, points.rows, 0, GDT_Float64, nullptr));
        CPLStringList options;
        options.SetNameValue("DATAPOINTER", fmt::format("{}", static_cast<void*>(values.data())).c_str());
        canvas->AddBand(GDT_Float64, options.List());
        std::array<double, 6> transform{box[0], points.cell_m, 0, box[1], 0, points.cell_m};
        canvas->SetGeoTransform(transform.data());
        int band = 1;
        if (GDALRasterizeGeometries(GDALDataset::ToHandle(canvas.get()), 1, &band, static_cast<int>(shapes.size()),
                                    shapes.data(), nullptr, nullptr, burnt.data(), nullptr, nullptr,
                                    nullptr) != CE_None) {
            throw std::runtime_error(fmt::format("cannot rasterise polygons: {}", CPLGetLastErrorMsg()));
        }
        return true;
    }

    double value_at(Point point) override {
        const std::lock_guard guard(preparing_);
        prepared_.resize(polygons_.size());
        OGRPoint place(point.x_m, point.y_m);
        std::vector<std::size_t> near = index_->meeting({point.x_m, point.y_m, point.x_m, point.y_m});
        std::ranges::reverse(near);
        for (const std::size_t number : near) {
            OGRPreparedGeometryUniquePtr& shape = prepared_[number];
            if (!shape) shape.reset(OGRCreatePreparedGeometry(OGRGeometry::ToHandle(polygons_[number].shape.get())));
            if (shape && OGRPreparedGeometryIntersects(shape.get(), OGRGeometry::ToHandle(&place)) != 0)
                return polygons_[number].value;
        }
        return NAN;
    }

    [[nodiscard]] std::string label(double value) const override { return labels_[static_cast<std::size_t>(value)]; }

    [[nodiscard]] std::vector<Outline> outlines() const override {
        std::vector<Outline> all;
        all.reserve(polygons_.size());
        for (const auto& [shape, around, value] : polygons_)
            all.push_back({value,
                           OGR_G_Area(OGRGeometry::ToHandle(shape.get())),
                           {around.MinX, around.MinY, around.MaxX, around.MaxY}});
        return all;
    }

private:
    Source source_;
    std::vector<std::string> warnings_;
    bool has_features_ = false, is_near_ = false;
    std::vector<MapPolygon> polygons_;
    std::vector<std::string> labels_{""};  ///< from 1, as a raster's classes are
    std::optional<BoxIndex> index_;
    std::mutex preparing_;
    std::vector<OGRPreparedGeometryUniquePtr> prepared_;
};

}  // namespace

std::unique_ptr<Sampler> polygon_sampler(const Source& source, const Grid& grid, FieldUse use) {
    return std::make_unique<PolygonSampler>(source, grid, use);
}

}  // namespace peatvox
