#include "io/results/feature_file.hpp"

#include <ogrsf_frmts.h>

#include <cmath>

#include "io/files/output_folder.hpp"
#include "io/maps/gdal_support.hpp"

namespace peatvox {

struct FeatureFile::Open {
    GDALDatasetUniquePtr file;
    OGRLayer* layer = nullptr;
};

FeatureFile::FeatureFile(const std::string& path, const std::string& layer, const std::vector<std::string>& text_fields,
                         const std::vector<std::string>& number_fields)
    : path_(path), open_(std::make_unique<Open>()) {
    OGRSpatialReference crs = rd_new();
    // The file is a draft, which is flushed when it gets its name.
    const CPLConfigOptionSetter unsynced("OGR_SQLITE_SYNCHRONOUS", "OFF", false);
    open_->file.reset(
        GetGDALDriverManager()->GetDriverByName("GPKG")->Create(path.c_str(), 0, 0, 0, GDT_Unknown, nullptr));
    if (open_->file) open_->layer = open_->file->CreateLayer(layer.c_str(), &crs, wkbMultiPolygon);
    if (open_->layer == nullptr) fail_to_write(path);
    for (const auto* names : {&text_fields, &number_fields}) {
        for (const std::string& name : *names) {
            OGRFieldDefn field(name.c_str(), names == &text_fields ? OFTString : OFTReal);
            open_->layer->CreateField(&field);
        }
    }
    open_->file->StartTransaction();
}

FeatureFile::~FeatureFile() = default;

void FeatureFile::add(const std::vector<std::string>& texts, const std::vector<double>& numbers,
                      const std::vector<Rings>& polygons) {
    OGRFeature feature(open_->layer->GetLayerDefn());
    int field = 0;
    for (const std::string& text : texts) feature.SetField(field++, text.c_str());
    for (const double number : numbers)
        std::isnan(number) ? feature.SetFieldNull(field++) : feature.SetField(field++, number);
    OGRMultiPolygon all;
    for (const Rings& rings : polygons) {
        OGRPolygon polygon;
        for (const std::vector<Point>& points : rings) {
            OGRLinearRing ring;
            for (const Point& point : points) ring.addPoint(point.x_m, point.y_m);
            polygon.addRing(&ring);
        }
        all.addGeometry(&polygon);
    }
    if (!polygons.empty()) feature.SetGeometry(&all);
    if (open_->layer->CreateFeature(&feature) != OGRERR_NONE) fail_to_write(path_);
}

void FeatureFile::close() {
    if (open_->file->CommitTransaction() != OGRERR_NONE) fail_to_write(path_);
    CPLErrorReset();
    open_->file.reset();
    if (CPLGetLastErrorType() >= CE_Failure) fail_to_write(path_);
}

}  // namespace peatvox
