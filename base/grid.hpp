#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace peatvox {

/// West, south, east and north edge in RD metres (EPSG:28992).
using Box = std::array<double, 4>;

struct Point {
    double x_m;
    double y_m;
    bool operator==(const Point&) const = default;
};

/// Square cells, numbered row by row from the south-west corner.
struct Grid {
    double west_m = 0;
    double south_m = 0;
    double cell_m = 100;
    int columns = 0;
    int rows = 0;

    bool operator==(const Grid&) const = default;
    [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(columns) * rows; }
    [[nodiscard]] double cell_ha() const { return cell_m * cell_m / 1e4; }
    [[nodiscard]] Box box() const { return {west_m, south_m, west_m + columns * cell_m, south_m + rows * cell_m}; }
    [[nodiscard]] Point centre(std::uint32_t index) const {
        const std::uint32_t row = index / columns;
        return {west_m + (index % columns + 0.5) * cell_m, south_m + (row + 0.5) * cell_m};
    }
    [[nodiscard]] std::optional<std::uint32_t> index_at(Point point) const;
    /// The cells whose centres lie in the box. `source` names the file in the error when there are none.
    [[nodiscard]] Grid cropped(const std::optional<Box>& box, const std::string& source) const;
};

/// The grid cells that hold data. "Cell" elsewhere means a place in this list.
class Cells {
public:
    static constexpr std::uint32_t none = 0xFFFFFFFF;

    Cells() = default;
    Cells(const Grid& grid, std::vector<std::uint32_t> ascending_indices);
    static Cells all_of(const Grid& grid);

    [[nodiscard]] const Grid& grid() const { return grid_; }
    [[nodiscard]] std::size_t size() const { return indices_.size(); }
    [[nodiscard]] const std::vector<std::uint32_t>& indices() const { return indices_; }
    [[nodiscard]] Point centre(std::size_t cell) const { return grid_.centre(indices_[cell]); }
    [[nodiscard]] std::uint32_t at(int column, int row) const {
        return lookup_[static_cast<std::size_t>(row) * grid_.columns + column];
    }
    [[nodiscard]] std::uint32_t at(Point point) const;
    [[nodiscard]] std::string place(std::size_t cell) const;

private:
    Grid grid_;
    std::vector<std::uint32_t> indices_, lookup_;
};

/// Cuts a grid into tiles of at most this many columns and rows.
std::vector<Grid> tiles_of(const Grid& grid, int columns, int rows);

std::string box_text(const Box& box);
inline double squared_distance_m2(Point a, Point b) {
    return (a.x_m - b.x_m) * (a.x_m - b.x_m) + (a.y_m - b.y_m) * (a.y_m - b.y_m);
}
/// Calls `visit(column, row, share)` with the share of each cell that lies inside a ring.
void for_each_overlap(const std::vector<Point>& ring, const Grid& grid,
                      const std::function<void(int, int, double)>& visit);

/// Whether it can only be a longitude and latitude in the Netherlands, in either order.
bool looks_like_degrees(Point point);

bool is_inside(Point point, const std::vector<Point>& ring);

}  // namespace peatvox
