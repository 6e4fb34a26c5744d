#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "io/scenario/scenario.hpp"

namespace peatvox {

/// The members of an ensemble. Each is an ordinary scenario, fixed by its number alone.
class Members {
public:
    explicit Members(const Scenario& scenario);

    [[nodiscard]] std::size_t count() const { return count_; }
    /// The keys that member `index` (from 0) sets.
    [[nodiscard]] nlohmann::json settings(std::size_t index) const;
    [[nodiscard]] Scenario scenario(std::size_t index) const;
    /// Checks every member's settings, and lists the files that they name.
    [[nodiscard]] std::vector<std::string> checked_files() const;

private:
    Scenario base_;
    nlohmann::json sweeps_, draws_;  ///< by dotted key
    std::size_t count_;
};

}  // namespace peatvox
