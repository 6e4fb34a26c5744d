#include "io/subsurface/store.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "io/files/archive.hpp"

namespace peatvox {
namespace {

using nlohmann::json;
constexpr ArchiveFormat store_format{"peatvox store", 1, "Run peatvox prepare again."};

void crop(Store& store, const Box& box, const std::string& path) {
    const Subsurface& whole = store.subsurface;
    const Grid grid = whole.cells.grid().cropped(box, path);
    Subsurface part{.first_voxel = {0},
                    .has_units = whole.has_units,
                    .has_probability = whole.has_probability,
                    .is_synthetic = whole.is_synthetic};
    std::vector<std::uint32_t> kept;
    std::vector<std::uint32_t> indices;
    for (std::uint32_t index = 0; index < grid.size(); ++index) {
        const std::uint32_t cell = whole.cells.at(grid.centre(index));
        if (cell == Cells::none) continue;
        kept.push_back(cell);
        indices.push_back(index);
        part.top_m.push_back(whole.top_m[cell]);
        part.voxels.insert(part.voxels.end(), whole.voxels.begin() + whole.first_voxel[cell],
                           whole.voxels.begin() + whole.first_voxel[cell + 1]);
        part.first_voxel.push_back(part.voxels.size());
    }
    if (kept.empty())
        throw InputError(
            fmt::format("{}: holds no voxels in the bbox {}. Choose an area that it covers.", path, box_text(box)));
    part.cells = Cells(grid, std::move(indices));
    store.subsurface = std::move(part);
    for (auto& [identity, stored] : store.maps) stored.map = std::make_shared<AlignedMap>(stored.map->subset(kept));
}

}  // namespace

bool is_store(const std::string& path) {
    return has_format(path, store_format);
}

void write_store(const std::string& path, const Store& store) {
    const Subsurface& subsurface = store.subsurface;
    const Grid& grid = subsurface.cells.grid();
    Archive file(path, store_format, Archive::Mode::write);
    json contents{{"grid", {grid.west_m, grid.south_m, grid.cell_m, grid.columns, grid.rows}},
                  {"has_units", subsurface.has_units},
                  {"has_probability", subsurface.has_probability},
                  {"synthetic", subsurface.is_synthetic},
                  {"settings", json::parse(store.settings_json)},
                  {"maps", json::array()}};
    file.put("cells", subsurface.cells.indices());
    file.put("top_m", subsurface.top_m);
    file.put("first_voxel", subsurface.first_voxel);
    file.put("voxels", subsurface.voxels);
    for (const auto& [identity, stored] : store.maps) {
        const std::string prefix = fmt::format("map{}_", contents["maps"].size());
        contents["maps"].push_back({{"identity", identity},
                                    {"checksum", stored.checksum},
                                    {"labels", stored.map->labels},
                                    {"unit", stored.map->unit}});
        file.put(prefix + "values", stored.map->values);
        file.put(prefix + "codes", stored.map->codes);
        file.put(prefix + "starts", stored.map->starts);
        file.put(prefix + "table", stored.map->table);
    }
    file.put_text("contents", contents.dump(-1, ' ', false, json::error_handler_t::replace));
    file.commit();
}

Store read_store(const std::string& path, const std::optional<Box>& box) {
    Archive file(path, store_format, Archive::Mode::read);
    const json contents = json::parse(file.get_text("contents"));
    Store store{{.has_units = contents.at("has_units"),
                 .has_probability = contents.at("has_probability"),
                 .is_synthetic = contents.at("synthetic")},
                {},
                contents.at("settings").dump()};
    Subsurface& subsurface = store.subsurface;
    std::vector<std::uint32_t> indices;
    file.request("cells", indices);
    file.request("top_m", subsurface.top_m);
    file.request("first_voxel", subsurface.first_voxel);
    file.request("voxels", subsurface.voxels);
    for (const json& entry : contents.at("maps")) {
        const std::string prefix = fmt::format("map{}_", store.maps.size());
        const auto map =
            std::make_shared<AlignedMap>(AlignedMap{.labels = entry.at("labels"), .unit = entry.at("unit")});
        file.request(prefix + "values", map->values);
        file.request(prefix + "codes", map->codes);
        file.request(prefix + "starts", map->starts);
        file.request(prefix + "table", map->table);
        store.maps[entry.at("identity")] = {entry.at("checksum"), map};
    }
    file.read_requested();
    const json& grid = contents.at("grid");
    subsurface.cells = Cells({grid[0], grid[1], grid[2], grid[3], grid[4]}, std::move(indices));
    if (box) crop(store, *box, path);
    return store;
}

}  // namespace peatvox
