// Turns a groundwater model's heads into depths.
#pragma once

#include <vector>

#include "base/memo.hpp"
#include "host/site/landscape.hpp"
#include "io/maps/map_stack.hpp"

namespace peatvox {

/// A model's heads as depths below the ground, on some of the cells. A cell that is blank for a while is bridged like
/// any gap in time.
class HeadMaps {
public:
    HeadMaps(const SeriesSettings& settings, Landscape& landscape, const std::vector<std::uint32_t>& used,
             Reporter& reporter);

    /// Those with a map, ascending.
    [[nodiscard]] const std::vector<Day>& days() const { return days_; }
    /// For each of the used cells; NaN where it cannot be bridged.
    std::shared_ptr<const std::vector<float>> depths_m(std::size_t rank);

    /// Warns of the gaps that were met. If `has_cells` is false no cell is whole, and it throws with the cause.
    void report(bool has_cells, Reporter& reporter) const;

private:
    struct Known {
        Day day = 0;
        float depth_m = NAN;  ///< NaN: the record ends on this side
    };
    struct Gap {
        Known before, after;
        bool is_too_long = false;
    };
    std::shared_ptr<const std::vector<float>> as_given_m(std::size_t rank);
    void find_ends(std::vector<std::uint32_t> open, std::size_t rank, int direction);
    std::vector<float> bridged_m(std::size_t rank);

    const Input& heads_;
    const Cells& cells_;
    const std::vector<std::uint32_t>& used_;
    std::vector<Source> sources_;
    std::vector<MapStack> stacks_;
    Field ground_m_;
    std::vector<Day> days_;
    std::vector<Gap> gaps_;               ///< the last of each cell
    std::vector<std::uint8_t> has_head_;  ///< at any time
    std::size_t bridged_ = 0;
    std::string first_bridged_, first_lost_;
    Memo<std::vector<float>, std::size_t> given_{4}, whole_{2};
};

}  // namespace peatvox
