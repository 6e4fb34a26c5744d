// One layer of features, in RD.
#pragma once

#include <functional>

#include "base/overlap.hpp"
#include "io/maps/gdal_support.hpp"
#include "io/maps/sampler.hpp"

namespace peatvox {

/// The features of one layer or query near a grid, in RD.
class VectorLayer {
public:
    VectorLayer(const Source& source, const Grid& grid);
    ~VectorLayer();
    VectorLayer(const VectorLayer&) = delete;
    VectorLayer& operator=(const VectorLayer&) = delete;

    /// The named field, or the only one that could be meant.
    [[nodiscard]] int field(FieldUse use) const;
    /// NaN if it is blank.
    [[nodiscard]] double number(const OGRFeature& feature, int field) const;
    [[noreturn]] void fail(const OGRFeature& feature, const std::string& message) const;

    using Visit = std::function<void(const OGRFeature& feature, std::unique_ptr<OGRGeometry> part)>;
    /// Visits each single line (dimension 1) or polygon (2).
    void for_each_part(int dimension, const Visit& visit);

    std::string extent = "nothing";
    bool is_near = false;  ///< its extent meets the grid
    std::vector<std::string> warnings;

private:
    void choose_layer();
    void run_query();
    void place(const Grid& grid);
    void check_reading() const;

    Source source_;
    GDALDatasetUniquePtr dataset_;
    OGRLayer* layer_ = nullptr;
    std::unique_ptr<OGRCoordinateTransformation> to_rd_;
};

struct MapPolygon {
    std::unique_ptr<OGRGeometry> shape;
    OGREnvelope envelope;
    double value;

    [[nodiscard]] Box box() const { return {envelope.MinX, envelope.MinY, envelope.MaxX, envelope.MaxY}; }
};

std::vector<Box> boxes_of(const std::vector<MapPolygon>& polygons);
Rings rings_of(const OGRPolygon& polygon);

/// A warning if polygons overlap by more than slivers, or else nothing. Pairs for which `is_harmless` holds do not
/// count.
std::string overlap_warning(const Source& source, const std::vector<MapPolygon>& polygons,
                            const std::function<bool(const MapPolygon&, const MapPolygon&)>& is_harmless,
                            const char* consequence);

}  // namespace peatvox
