#include "io/subsurface/map_recipe.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>

#include "io/subsurface/earlier_stores.hpp"

namespace peatvox {

StoredRecipe::StoredRecipe(const std::string& key) {
    if (is_earlier_key(key)) {
        std::tie(method, paths) = split_earlier_key(key);
        return;
    }
    const nlohmann::json parts = nlohmann::json::parse(key);
    method = parts.at("method").dump();
    paths = parts.at("paths");
}

std::string MapRecipe::key() const {
    using nlohmann::json;
    json method{kind};
    for (const Source& listed : sources) {
        json& list = method.emplace_back(json::array());
        for (const Source& source : listed.in_turn()) {
            list.push_back({{"file", std::filesystem::path(source.path).filename()},
                            {"band", source.band},
                            {"variable", source.variable},
                            {"layer", source.layer},
                            {"field", source.field},
                            {"where", source.where},
                            {"sql", source.sql},
                            {"derive", source.derive}});
            if (source.fill && kind == "lines") list.back()["blank_width_m"] = *source.fill;
        }
    }
    json paths = json::array();
    for (const Source& file : files()) paths.push_back(file.path);
    return json{{"method", method}, {"paths", paths}}.dump(-1, ' ', false, json::error_handler_t::replace);
}

std::vector<Source> MapRecipe::files() const {
    std::vector<Source> found;
    for (const Source& listed : sources) {
        for (Source& source : listed.in_turn()) {
            if (!source.path.empty()) found.push_back(std::move(source));
        }
    }
    return found;
}

std::string stored_map_key(const char* kind, const std::vector<Source>& sources) {
    return MapRecipe{kind, sources}.key();
}

}  // namespace peatvox
