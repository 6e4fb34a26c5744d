// Where an outcome keeps what its maps are made from: by map year, then by row, then by column.
#pragma once

#include <algorithm>
#include <vector>

#include "base/expect.hpp"
#include "model/column_rows.hpp"

namespace peatvox {

class KeptLayout {
public:
    /// In the order of the column's rows, as the device writes them.
    KeptLayout(column::RowSet rows, std::size_t column_count) : column_count_(column_count) {
        for (int row = 0; row < column::rows; ++row) {
            if (column::has(rows, row)) rows_.push_back(static_cast<column::Row>(row));
        }
    }
    /// In any order, as a checkpoint may have them.
    KeptLayout(std::vector<column::Row> rows, std::size_t column_count)
        : rows_(std::move(rows)), column_count_(column_count) {}

    [[nodiscard]] const std::vector<column::Row>& rows() const { return rows_; }
    [[nodiscard]] std::size_t row_count() const { return rows_.size(); }
    [[nodiscard]] bool has(column::Row row) const { return std::ranges::count(rows_, row) > 0; }
    /// The place of the first column's value.
    [[nodiscard]] std::size_t first_of(std::size_t map_index, column::Row row) const {
        PEATVOX_EXPECT(has(row));
        return (map_index * rows_.size() + (std::ranges::find(rows_, row) - rows_.begin())) * column_count_;
    }

private:
    std::vector<column::Row> rows_;
    std::size_t column_count_;
};

}  // namespace peatvox
