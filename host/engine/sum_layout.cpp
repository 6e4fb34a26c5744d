#include "host/engine/sum_layout.hpp"

namespace peatvox {

SumLayout::SumLayout(const Plan& plan, const Site& site, bool extended) {
    places_.fill(column::all_sums);
    const auto add_rows = [&](int begin, int end) {
        for (int row = begin; row < end; ++row) {
            places_[row] = rows_.size();
            rows_.push_back(row);
        }
    };
    const PerCell<float> measured_mm = site.overlays->measured().mm;
    add_rows(0, column::sum_count(extended));
    add_rows(column::is_under_water, column::dry_share);
    add_rows(column::lost_peatland, measured_mm.values != nullptr || !std::isnan(measured_mm.constant)
                                        ? column::off_peat_mm
                                        : column::lost_measured_area);
    add_rows(column::off_peat_mm, column::all_sums);
    const std::size_t plain_count = rows_.size();
    add_rows(column::dry_share, column::lost_peatland);
    for (const std::uint32_t uses : plan.uses_with_columns) {
        for (std::size_t use = 0; use < land_use_count; ++use)
            starts_.push_back(starts_.back() + ((uses >> use & 1U) == 0               ? 0
                                                : is_marsh(static_cast<LandUse>(use)) ? rows_.size()
                                                                                      : plain_count));
    }
}

}  // namespace peatvox
