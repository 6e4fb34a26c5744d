// Writes a GeoPackage of polygons with figures.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/overlap.hpp"

namespace peatvox {

/// A GeoPackage in RD with one layer of polygons, each with texts and numbers.
class FeatureFile {
public:
    FeatureFile(const std::string& path, const std::string& layer, const std::vector<std::string>& text_fields,
                const std::vector<std::string>& number_fields);
    ~FeatureFile();
    FeatureFile(const FeatureFile&) = delete;
    FeatureFile& operator=(const FeatureFile&) = delete;

    /// NaN is left blank.
    void add(const std::vector<std::string>& texts, const std::vector<double>& numbers,
             const std::vector<Rings>& polygons);
    void close();

private:
    struct Open;
    std::string path_;
    std::unique_ptr<Open> open_;
};

}  // namespace peatvox
