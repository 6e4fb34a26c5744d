#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "app/report/colour_scale.hpp"
#include "app/server/what_if.hpp"
#include "host/model.hpp"

namespace peatvox {

struct Reply {
    std::string body;
    std::string content_type = "application/json";
    std::string file_name;  ///< set for a download
};

/// The answers of the JSON API, apart from HTTP. One thread calls it.
class Api {
public:
    Api(Model& model, const Scenario& scenario, Reporter& reporter);

    struct Route {
        const char* path;
        Reply (Api::*answer)(const Query&, Reporter&);
        std::vector<std::string> parameters;  ///< beside the state's
    };
    static const std::vector<Route>& routes();

private:
    Reply info(const Query& query, Reporter& reporter);
    Reply totals(const Query& query, Reporter& reporter);
    Reply path(const Query& query, Reporter& reporter);
    Reply legend(const Query& query, Reporter& reporter);
    Reply map_image(const Query& query, Reporter& reporter);
    Reply region_image(const Query& query, Reporter& reporter);
    Reply column(const Query& query, Reporter& reporter);
    Reply section(const Query& query, Reporter& reporter);
    Reply solve_target(const Query& query, Reporter& reporter);
    Reply scenario_file(const Query& query, Reporter& reporter);
    Reply totals_file(const Query& query, Reporter& reporter);
    Reply map_file(const Query& query, Reporter& reporter);

    /// Run up to this year, with its map.
    std::shared_ptr<const Result> in_year(const Scenario& scenario, int year, Reporter& reporter);
    std::shared_ptr<const Result> baseline_in_year(const WhatIf& state, Reporter& reporter);

    /// The values that a request's `view` and `difference` ask for.
    struct Layer {
        const View* view;
        const MapQuantity* quantity;
        std::shared_ptr<const Result> result, baseline;
        bool is_difference;
        [[nodiscard]] float value(std::uint32_t cell) const;
    };
    Layer layer(const Query& query, Reporter& reporter);
    ColourScale scale_of(const Layer& layer);
    static ColourScale fit_scale(const Layer& layer);

    /// The map and its legend ask for the same one, and so does every what-if beside one baseline.
    struct KnownScale {
        const View* view;
        bool is_difference;
        std::weak_ptr<const Result> result, baseline;
        ColourScale scale;
    };

    Model& model_;
    Scenario served_;
    std::shared_ptr<const PreparedRun> setup_;
    nlohmann::json info_;
    Memo<Result> results_{4};
    Memo<Result> baselines_{2};
    Memo<nlohmann::json> paths_{16};
    Memo<double> first_year_nets_{3};
    Memo<double> references_{32};
    std::optional<KnownScale> last_scale_;
};

}  // namespace peatvox
