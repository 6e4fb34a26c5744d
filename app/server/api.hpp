// The JSON API behind the what-if page.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "app/report/atlas.hpp"
#include "app/server/what_if.hpp"
#include "host/model.hpp"
#include "host/report/colour_scale.hpp"

namespace peatvox {

struct Reply {
    std::string body;
    std::string content_type = "application/json";
    std::string file_name;  ///< set for a download
};
Reply json_reply(const nlohmann::json& value);

/// What the page needs to know of the command line.
struct PageOptions {
    std::string language;
    std::string tiles;  ///< the address of the background map, or empty
};

/// The answers of the JSON API, apart from HTTP. One thread calls it.
class Api {
public:
    Api(Model& model, const Scenario& scenario, const PageOptions& options, Reporter& reporter);

    struct Route {
        const char* path;
        Reply (Api::*answer)(const Query&, Reporter&);
        std::vector<std::string> parameters;  ///< beside the state's
    };
    static const std::vector<Route>& routes();
    /// From the files as they are now.
    Reply answer(const Route& route, const Query& query, Reporter& reporter);

private:
    Reply info(const Query& query, Reporter& reporter);
    Reply totals(const Query& query, Reporter& reporter);
    Reply place(const Query& query, Reporter& reporter);
    Reply regions(const Query& query, Reporter& reporter);
    Reply borders(const Query& query, Reporter& reporter);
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

    /// Runs the baseline's first year, and takes from it what the page shows of the site.
    void describe_site(Reporter& reporter);

    /// What an answer is remembered by. The memos see to the files.
    struct Question {
        Scenario scenario;
        YearRange years;  ///< of the figures; the run ends with them
        Area place{};
        int map_year = 0;
        bool operator==(const Question&) const = default;
    };
    /// Run through the years that stand for the state's, with that year's map.
    std::shared_ptr<const Result> in_year(const WhatIf& state, const Scenario& scenario, Reporter& reporter);
    /// The totals of an area with and without the what-if, and the figures that follow from them.
    nlohmann::json area_figures(const WhatIf& state, const Area& area, const Result& baseline, Reporter& reporter);
    std::shared_ptr<const Result> baseline_in_year(const WhatIf& state, Reporter& reporter);

    /// What the measure would save in each region, under the same weather.
    struct Savings {
        std::vector<double> area_ha, net_t_co2e, saved_t_co2e;
        bool is_example;  ///< no measure is set, so these are for a usual rise
        YearRange years;

        [[nodiscard]] double per_ha(std::size_t region) const { return saved_t_co2e[region] / area_ha[region]; }
    };
    std::shared_ptr<const Savings> savings(const Query& query, Reporter& reporter);

    /// The values that a request's `view` and `difference` ask for.
    struct Layer {
        std::string name;
        float sign = 1;
        const MapQuantity* quantity = nullptr;
        std::shared_ptr<const Result> result, baseline;
        bool is_difference = false;
        std::shared_ptr<const Savings> savings;  ///< in place of the results, for the ranking
        const Regions* regions = nullptr;

        /// `cell_at(place)` may give none.
        [[nodiscard]] std::vector<float> values(std::size_t count,
                                                const std::function<std::uint32_t(std::size_t)>& cell_at) const;
    };
    Layer layer(const Query& query, Reporter& reporter);
    ColourScale scale_of(const Layer& layer);
    ColourScale own_scale(const Layer& layer);

    /// The map and its legend ask for the same ones, and every what-if for that of its baseline.
    struct ScaleKey {
        std::string name;
        bool is_difference;
        bool operator==(const ScaleKey&) const = default;
    };

    Model& model_;
    Scenario served_;
    PageOptions options_;
    std::shared_ptr<const PreparedRun> setup_;
    nlohmann::json info_;
    Memo<Result, Question> results_{5};
    Memo<Result, Question> baselines_{2};
    Memo<nlohmann::json, Question> paths_{16};
    Memo<double, Question> references_{32};
    Memo<Savings, std::pair<Question, bool>> savings_;  ///< and whether it is the example
    Memo<ColourScale, ScaleKey> scales_{2};             ///< the baseline's, and the what-if's
    std::optional<Atlas> atlas_;
};

}  // namespace peatvox
