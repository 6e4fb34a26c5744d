#include "host/engine/column_source.hpp"

namespace peatvox {

ColumnSource column_source(const PreparedRun& setup, int year_count) {
    const Site& site = setup.site;
    const bool extended = setup.parameters().extended;
    // Thick layers below the thin ones do enter the result, so there a shortened run must cut as the whole one does.
    return {site.soils->rules(), site.soils->ground(), site.water->view(site.landscape->subsurface()),
            setup.drivers.forcing.view(), static_cast<float>(extended ? setup.drivers.forcing.year_count : year_count),
            // The order of split layers alternates within a horizon.
            !setup.output.voxels.value && !(extended && site.soils->rules().lithology == Lithology::expected)};
}

std::size_t yearly_value_count(const PreparedRun& setup) {
    return setup.parameters().has_yearly_maps ? setup.drivers.forcing.year_count * yearly::rows : 0;
}

std::size_t series_value_count(const PreparedRun& setup) {
    return setup.site.series ? setup.site.series->year_count() * series::values_per_year : 0;
}

}  // namespace peatvox
