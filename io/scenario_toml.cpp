#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "io/scenario_settings.hpp"
#include "io/text.hpp"

namespace peatvox {
namespace {

using nlohmann::json;
using Lines = std::map<std::string, std::string, std::less<>>;
constexpr int deepest_nesting = 16;

/// Tables whose names differ only in letter case are one table.
void join(json& into, const json& value, const std::string& key, Lines& lines) {
    if (into.is_null()) {
        into = value;
        return;
    }
    if (!into.is_object() || !value.is_object())
        throw InputError(fmt::format("{}: {} is given twice, in different letter case. Remove one.", lines[key], key));
    for (const auto& item : value.items())
        join(into[item.key()], item.value(), fmt::format("{}.{}", key, item.key()), lines);
}

json converted(const toml::node& node, const std::string& key, const std::string& origin, Lines& lines, int depth) {
    lines[key] = fmt::format("{}:{}", origin, node.source().begin.line);
    if (depth > deepest_nesting)
        throw InputError(lines[key] + ": tables or lists are nested too deeply for a scenario.");
    if (const auto* table = node.as_table()) {
        json object = json::object();
        for (const auto& [name, value] : *table) {
            const std::string lower = lower_case(name.str());
            const std::string inner = key.empty() ? lower : fmt::format("{}.{}", key, lower);
            join(object[lower], converted(value, inner, origin, lines, depth + 1), inner, lines);
        }
        return object;
    }
    if (const auto* array = node.as_array()) {
        json list = json::array();
        for (const toml::node& item : *array)
            list.push_back(converted(item, fmt::format("{}.{}", key, list.size() + 1), origin, lines, depth + 1));
        return list;
    }
    if (node.is_string()) return node.ref<std::string>();
    if (node.is_boolean()) return node.ref<bool>();
    if (node.is_integer()) return node.ref<std::int64_t>();
    if (node.is_floating_point()) return node.ref<double>();
    throw InputError(
        fmt::format("{}: {} is a date or time, which no key takes. Give a year as a number.", lines[key], key));
}

/// JSON's numbers, strings and booleans are TOML's too. Printed so, 0.2 stays 0.2.
std::string inline_value(const json& value) {
    if (!value.is_structured()) return value.dump();
    std::string items;
    for (const auto& [name, item] : value.items()) {
        const bool is_bare = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
        items += fmt::format("{}{}{}", items.empty() ? "" : ", ",
                             value.is_array() ? "" : (is_bare ? name : json(name).dump()) + " = ", inline_value(item));
    }
    return value.is_array() ? "[" + items + "]" : "{ " + items + " }";
}

}  // namespace

json parse_toml(const std::string& text, const std::string& origin, Lines& lines) {
    const std::vector<std::string> rows = split(text, '\n');
    for (std::size_t row = 0; row < rows.size(); ++row) {
        // The parser recurses once per dot of a key.
        const std::string_view key = std::string_view(rows[row]).substr(0, rows[row].find_first_of("=#"));
        if (std::ranges::count(key, '.') > 1000)
            throw InputError(fmt::format("{}:{}: over 1000 dots in a line. Spread a long list over several lines.",
                                         origin, row + 1));
    }
    try {
        return converted(toml::parse(text), "", origin, lines, 0);
    } catch (const toml::parse_error& error) {
        const std::size_t line = error.source().begin.line;
        throw InputError(fmt::format(
            "{}:{}: {} is not valid TOML ({}). Write numbers with a decimal point, text in straight quotes, and paths "
            "with forward slashes.",
            origin, line, in_quotes(line >= 1 && line <= rows.size() ? rows[line - 1] : ""), error.description()));
    }
}

std::string format_toml(const json& dotted) {
    std::map<std::string, std::string> sections;
    std::string lists;
    for (const auto& [key, value] : dotted.items()) {
        const std::size_t dot = key.rfind('.');
        if (key == "measures" || key == "land_use.changes") {
            for (const json& entry : value) {
                lists += fmt::format("\n[[{}]]\n", key);
                for (const auto& [name, item] : entry.items())
                    lists += fmt::format("{} = {}\n", name, inline_value(item));
            }
        } else {
            sections[dot == std::string::npos ? "" : key.substr(0, dot)] +=
                fmt::format("{} = {}\n", key.substr(dot + 1), inline_value(value));
        }
    }
    std::string text;
    for (const auto& [name, body] : sections) text += name.empty() ? body : fmt::format("\n[{}]\n{}", name, body);
    return text + lists;
}

}  // namespace peatvox
