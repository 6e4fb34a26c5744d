// The kinds of value that the stages' settings are made of. Two are equal when they mean the same.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/scenario/keys.hpp"
#include "io/scenario/scenario.hpp"

namespace peatvox {

using Names = std::vector<std::string>;

/// File, line and key, for messages. Where a value was written is no part of its meaning.
struct Place {
    std::string text;
    bool operator==(const Place& /*other*/) const { return true; }
};

/// A value that a stage may have to complain about.
template <class T>
struct Placed {
    T value{};
    Place place;
    bool operator==(const Placed&) const = default;
};

/// A key that names a file or a map, or holds a number or a word in its stead.
struct Input : Source {
    Input() = default;
    Input(const Scenario& scenario, std::string_view name);
    /// One for each file of a key that lists several.
    static std::vector<Input> listed(const Scenario& scenario, std::string_view name);

    /// Neither given nor defaulted.
    [[nodiscard]] bool is_missing() const { return !is_given && key->default_json.empty(); }
    [[nodiscard]] const std::string& word_or_path() const { return path.empty() ? word : path; }
    /// All but the place counts. Whether its files are still the same is for an InputIdentity to say.
    bool operator==(const Input& other) const;

    const Key* key = nullptr;  ///< with the unit and the range
    bool is_given = false;
    std::string word;
};

/// Whether a key that may also hold a map holds a number or a schedule, which goes into the yearly forcing.
bool goes_by_year(const Scenario& scenario, std::string_view name);

/// The years of a run.
struct Period {
    Period(const Scenario& scenario) : start_year(scenario.start_year()), year_count(scenario.year_count()) {}
    [[nodiscard]] int end_year() const { return start_year + year_count - 1; }
    bool operator==(const Period&) const = default;

    int start_year, year_count;
};

}  // namespace peatvox
