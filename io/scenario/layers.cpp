// Reads a scenario's files, each on top of the ones before.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/files/checksum.hpp"
#include "io/files/text_file.hpp"
#include "io/scenario/keys.hpp"
#include "io/scenario/values.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

std::string scenario_text(const std::string& path) {
    TextFile file(path);
    std::string text;
    for (std::string line; file.read_line(line);) {
        text += line + '\n';
        if (text.size() > limits::scenario_bytes)
            throw InputError(
                fmt::format("{}: longer than the limit of {} bytes for a scenario. Is this the right file?", path,
                            limits::scenario_bytes));
    }
    return text;
}

bool is_file(const fs::path& path) {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored);
}

/// `chain` are the files that led to it.
std::string base_path(const json& base, const std::string& place, const fs::path& folder,
                      const std::vector<std::string>& chain) {
    std::string given = base.is_string() ? base.get<std::string>() : "";
    if (given.empty() || given.find('\0') != std::string::npos)
        throw InputError(place + R"( must be one file, as in base = "site.toml".)");
    if (!is_file(folder / given)) std::ranges::replace(given, '\\', '/');
    const fs::path path = fs::absolute(folder / given).lexically_normal();
    if (!is_file(path))
        throw InputError(
            fmt::format("{} names the file {}, which does not exist. Paths are relative to the file that names them.",
                        place, path.string()));
    std::error_code ignored;
    if (std::ranges::any_of(chain, [&](const std::string& above) { return fs::equivalent(above, path, ignored); }))
        throw InputError(fmt::format("{} leads in a circle: {}, {}. Remove one base.", place, fmt::join(chain, ", "),
                                     path.string()));
    if (chain.size() > limits::bases)
        throw InputError(fmt::format("{} is more than the limit of {} layers below {}. Join some of them.", place,
                                     limits::bases, chain.front()));
    return path;
}

/// The members read these long after their layer is known.
void anchor_paths(json& value, const fs::path& folder) {
    if (value.is_string() && is_file(folder / value.get<std::string>()) &&
        value.get<std::string>().find('.') != std::string::npos)
        value = fs::absolute(folder / value.get<std::string>()).lexically_normal().string();
    if (!value.is_structured()) return;
    for (json& item : value) anchor_paths(item, folder);
}

/// A key takes the place of those in lower layers that it cannot go with.
void remove_rivals(const std::string& key, const json& value, json& lower) {
    std::vector<std::pair<const char*, const char*>> rivals(rival_keys().begin(), rival_keys().end());
    rivals.insert(rivals.end(), {{"subsurface.geotop", "subsurface.profile"},
                                 {"subsurface.geotop", "subsurface.atlantis"},
                                 {"subsurface.profile", "subsurface.atlantis"}});
    if (value != "none") rivals.emplace_back("climate.scenario", "climate.table");
    for (const auto& [first, second] : rivals) {
        if (key == first || key == second) lower.erase(key == first ? second : first);
    }
}

void append_entries(const std::string& key, const json& entries, const Scenario::Settings& layer,
                    Scenario::Settings& all) {
    json& list = all.values[key];
    if (!list.is_array()) list = json::array({list});
    for (std::size_t index = 0; index < (entries.is_array() ? entries.size() : 1); ++index) {
        list.push_back(entries.is_array() ? entries[index] : entries);
        const std::string own = entries.is_array() ? fmt::format("{}.{}", key, index + 1) : key;
        for (const auto& [name, line] : layer.lines) {
            if (name == own || name.starts_with(own + '.'))
                all.lines[fmt::format("{}.{}{}", key, list.size(), name.substr(own.size()))] = line;
        }
    }
}

void put_on_top(const Scenario::Settings& layer, Scenario::Settings& all) {
    for (const auto& [key, value] : layer.values.items()) remove_rivals(key, value, all.values);
    auto lines = layer.lines;
    for (const auto& item : layer.values.items()) {
        const std::string& key = item.key();
        const Key* known = find_key(key);
        json value = item.value();
        if (known != nullptr && known->type == KeyType::entries && all.values.contains(key)) {
            append_entries(key, value, layer, all);
            std::erase_if(lines,
                          [&](const auto& line) { return line.first == key || line.first.starts_with(key + '.'); });
            continue;
        }
        if (known != nullptr && known->type == KeyType::free_table && value.is_object()) {
            if (layer.folder != all.folder) anchor_paths(value, layer.folder);
            if (all.values.value(key, json()).is_object()) {
                json both = by_dotted_key(all.values[key]);
                both.update(by_dotted_key(value));
                value = both;
            }
        }
        all.values[key] = value;
        all.folders[key] = layer.folder;
    }
    for (const auto& [name, line] : lines) all.lines[name] = line;
}

std::shared_ptr<Scenario::Settings> read_layers(const std::vector<LayerSource>& sources,
                                                const std::vector<std::string>& settings) {
    auto read = std::make_shared<Scenario::Settings>();
    const LayerSource& first = sources.at(0);
    read->origin = first.name;
    read->folder = first.json.empty() ? fs::absolute(first.name).parent_path() : fs::current_path();
    Faults faults;
    for (const LayerSource& source : sources) read->add_source(source, &source == &first, faults);
    read->apply(settings, faults);
    read->validate(faults);
    return read;
}

}  // namespace

std::optional<std::string> Scenario::Settings::add_layer(const std::string& text, const std::string& name,
                                                         const std::string& its_folder, bool takes_base,
                                                         std::vector<std::string> above, Faults& faults) {
    Settings layer;
    layer.origin = name;
    layer.folder = its_folder;
    json tree = parse_toml(text, name, layer.lines);
    above.push_back(name);
    if (takes_base && tree.contains("base")) {
        const std::string path = base_path(tree["base"], layer.place("base"), its_folder, above);
        add_file(path, true, std::move(above), faults);
    }
    tree.erase("base");
    layer.merge(tree, "", "", faults);
    put_on_top(layer, *this);
    const json title = layer.values.value("title", json());
    if (title.is_null()) return std::nullopt;
    return title.is_string() ? title.get<std::string>() : title.dump();
}

void Scenario::Settings::add_file(const std::string& path, bool takes_base, std::vector<std::string> above,
                                  Faults& faults) {
    const fs::path whole = fs::absolute(path);
    auto title = add_layer(scenario_text(path), path, whole.parent_path(), takes_base, std::move(above), faults);
    layers.push_back({whole.lexically_normal(), is_file(path) ? file_checksum(path) : "", std::move(title)});
}

void Scenario::Settings::add_source(const LayerSource& source, bool takes_base, Faults& faults) {
    if (source.json.empty()) return add_file(source.name, takes_base, {}, faults);
    const json tree = json::parse(source.json, nullptr, false);
    if (!tree.is_object()) throw InputError(source.name + ": expected a table of keys and values.");
    Settings layer;
    layer.folder = fs::current_path();
    layer.merge(tree, "", source.name, faults);
    Settings merged = *this;
    Faults told_above;
    merged.merge(tree, "", "", told_above);
    for (const Key& key : scenario_keys()) {
        if (!merged.values.contains(key.name)) values.erase(std::string(key.name));
    }
    put_on_top(layer, *this);
}

Scenario Scenario::from_layers(const std::vector<LayerSource>& sources) {
    return Scenario(read_layers(sources, {}));
}

Scenario Scenario::with_layers(const std::vector<LayerSource>& sources) const {
    auto changed = std::make_shared<Settings>(*settings_);
    Faults faults;
    for (const LayerSource& source : sources) changed->add_source(source, false, faults);
    changed->validate(faults);
    return Scenario(changed);
}

Scenario Scenario::from_file(const std::string& path, const std::vector<std::string>& settings) {
    return from_files(path, {}, settings);
}

Scenario Scenario::from_files(const std::string& path, const std::vector<std::string>& further,
                              const std::vector<std::string>& settings) {
    std::vector<LayerSource> sources{{path}};
    for (const std::string& layer : further) sources.push_back({layer});
    return Scenario(read_layers(sources, settings));
}

Scenario Scenario::from_toml(const std::string& text, const std::string& folder, const std::string& origin,
                             const std::vector<std::string>& settings) {
    auto read = std::make_shared<Settings>();
    read->origin = origin;
    read->folder = folder;
    Faults faults;
    read->add_layer(text, origin, folder, true, {}, faults);
    read->apply(settings, faults);
    read->validate(faults);
    return Scenario(read);
}

const std::vector<Scenario::Layer>& Scenario::layers() const {
    return settings_->layers;
}

Scenario Scenario::with_layers_noted(std::vector<Layer> read) const {
    auto noted = std::make_shared<Settings>(*settings_);
    noted->layers = std::move(read);
    return Scenario(noted);
}

}  // namespace peatvox
