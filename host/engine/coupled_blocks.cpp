#include "host/engine/coupled_blocks.hpp"

#include <algorithm>
#include <map>

namespace peatvox {

void CoupledBlocks::build(const PreparedRun& setup, BlockBuilder& builder, std::span<const std::uint32_t> columns) {
    const auto& arranged = builder.arrange(columns, true);
    block_count_ = arranged.size();
    blocks_.resize(std::max(blocks_.size(), block_count_));
    std::map<std::uint32_t, std::vector<AreaMember>> by_area;
    for (std::uint32_t number = 0; number < block_count_; ++number) {
        Block& block = blocks_[number];
        builder.start(builder.cut(arranged[number]), block);
        for (int lane = 0; lane < block.lanes_used; ++lane) {
            const std::uint32_t column = block.column_of_lane[lane];
            const std::uint32_t area = setup.site.water->level_area(setup.plan->columns[column].cell);
            const auto position = static_cast<std::uint32_t>(number * block_lanes + lane);
            if (area != Cells::none) by_area[area].push_back({area, position, block.share_of_cell[lane], 0});
        }
    }
    members_.clear();
    area_starts_ = {0};
    for (const auto& [area, members] : by_area) {
        members_.insert(members_.end(), members.begin(), members.end());
        members_.push_back({area, AreaMember::no_column, setup.plan->still_land_cells[area], 0});
        area_starts_.push_back(members_.size());
    }
}

void CoupledBlocks::couple(std::size_t area, float percentile) {
    const auto members = std::span(members_).subspan(area_starts_[area], area_starts_[area + 1] - area_starts_[area]);
    const auto row_of = [&](const AreaMember& member, column::Row row) -> float& {
        return blocks_[member.position / block_lanes].at(row, static_cast<int>(member.position % block_lanes));
    };
    for (AreaMember& member : members) {
        if (member.position != AreaMember::no_column) member.sunk_m = row_of(member, column::sunk_m);
    }
    if (percentile >= 0) std::ranges::sort(members, ByAreaAndSubsidence{});
    const float sunk_m = area_statistic_m(members.data(), members.data() + members.size(), percentile);
    for (const AreaMember& member : members) {
        if (member.position != AreaMember::no_column) row_of(member, column::area_sunk_m) = sunk_m;
    }
}

}  // namespace peatvox
