#include "host/studies/cheapest_mix.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace peatvox {
namespace {

Offer offer_of(const Offers& offers, std::size_t region, int option) {
    return option == Mix::nothing ? Offer{} : offers[region][option];
}

/// Another option for a region than the curve gives it.
struct Swap {
    std::size_t region;
    int option;
    Offer more;
    double waste;  ///< its cost beyond that of the same saving at the curve's last price
};

/// The swaps of each region, and the regions, with the least waste first.
std::vector<std::vector<Swap>> swaps_from(const Offers& offers, const std::vector<int>& options, double price) {
    std::vector<std::vector<Swap>> all;
    for (std::size_t region = 0; region < offers.size(); ++region) {
        const Offer now = offer_of(offers, region, options[region]);
        std::vector<Swap> own;
        for (int option = Mix::nothing; option < std::ssize(offers[region]); ++option) {
            const Offer other = offer_of(offers, region, option);
            if (option == options[region] || std::isnan(other.cost) || (option >= 0 && other.saving <= 0)) continue;
            const Offer more{other.saving - now.saving, other.cost - now.cost};
            own.push_back({region, option, more, more.cost - price * more.saving});
        }
        std::ranges::stable_sort(own, {}, &Swap::waste);
        if (!own.empty()) all.push_back(std::move(own));
    }
    std::ranges::stable_sort(all, {}, [](const std::vector<Swap>& own) { return own.front().waste; });
    return all;
}

/// Tries all combinations of swaps that can still beat the best so far, and keeps of those only the ones that no other
/// beats in both saving and cost. No mix costs less than the curve does plus the waste of its swaps.
class SwapSearch {
public:
    SwapSearch(double lacking, double price, double cost_to_beat, double slack)
        : lacking_(lacking), price_(price), slack_(slack), best_{{lacking, cost_to_beat}, none} {}

    /// Returns how much cheaper a mix could still be.
    double run(const std::vector<std::vector<Swap>>& regions) {
        constexpr std::size_t most_tries = 10'000'000;
        for (const std::vector<Swap>& swaps : regions) {
            if (swaps.front().waste >= room()) break;
            if ((tries_ += states_.size() * swaps.size()) > most_tries) return room();
            extend(swaps);
        }
        return 0;
    }

    /// Empty if none beats the cost that it started with.
    [[nodiscard]] std::vector<Swap> best() const {
        std::vector<Swap> swaps;
        for (std::uint32_t link = best_.link; link != none; link = links_[link].before)
            swaps.push_back(*links_[link].swap);
        return swaps;
    }

private:
    static constexpr std::uint32_t none = UINT32_MAX;
    struct State {
        Offer more;
        std::uint32_t link;
    };
    struct Link {
        const Swap* swap;
        std::uint32_t before;
    };

    [[nodiscard]] double room() const { return best_.more.cost - price_ * lacking_ - slack_; }
    [[nodiscard]] bool has_hope(Offer more) const { return more.cost - price_ * more.saving < room(); }

    void extend(const std::vector<Swap>& swaps) {
        const std::size_t count = states_.size();
        for (const Swap& swap : swaps) {
            for (std::size_t at = 0; at < count; ++at) {
                const State from = states_[at];
                const Offer more{from.more.saving + swap.more.saving, from.more.cost + swap.more.cost};
                if (!has_hope(more)) continue;
                states_.push_back({more, static_cast<std::uint32_t>(links_.size())});
                links_.push_back({&swap, from.link});
                if (more.saving >= lacking_ && more.cost < best_.more.cost) best_ = states_.back();
            }
        }
        std::ranges::stable_sort(states_, {}, [](const State& state) {
            return std::pair{-state.more.saving, state.more.cost};
        });
        std::size_t kept = 0;
        for (const State& state : states_) {
            if (has_hope(state.more) && (kept == 0 || state.more.cost < states_[kept - 1].more.cost))
                states_[kept++] = state;
        }
        states_.resize(kept);
    }

    double lacking_, price_, slack_;
    State best_;
    std::vector<State> states_{{{}, none}};
    std::vector<Link> links_;
    std::size_t tries_ = 0;
};

}  // namespace

std::vector<AbatementStep> abatement_steps(const Offers& offers) {
    std::vector<AbatementStep> steps;
    for (std::size_t region = 0; region < offers.size(); ++region) {
        for (AbatementStep last{region, Mix::nothing, {}, 0};;) {
            const Offer now = offer_of(offers, region, last.option);
            AbatementStep next{region, Mix::nothing, {}, INFINITY};
            for (int option = 0; option < std::ssize(offers[region]); ++option) {
                const Offer more{offers[region][option].saving - now.saving, offers[region][option].cost - now.cost};
                if (more.saving <= 0 || std::isnan(more.cost)) continue;
                const double price = std::max(more.cost / more.saving, last.cost_per_saving);
                if (std::pair{price, more.saving} < std::pair{next.cost_per_saving, next.more.saving})
                    next = {region, option, more, price};
            }
            if (next.option == Mix::nothing) break;
            steps.push_back(last = next);
        }
    }
    std::ranges::stable_sort(steps, {}, &AbatementStep::cost_per_saving);
    return steps;
}

Mix cheapest_mix(const Offers& offers, double needed_saving) {
    Mix mix{std::vector<int>(offers.size(), Mix::nothing), {}, needed_saving <= 0};
    const auto take = [&](const auto& change) {
        mix.options[change.region] = change.option;
        mix.total = {mix.total.saving + change.more.saving, mix.total.cost + change.more.cost};
    };
    double doubt = 0;
    for (const AbatementStep& step : mix.is_enough ? std::vector<AbatementStep>() : abatement_steps(offers)) {
        const double lacking = needed_saving - mix.total.saving;
        if (step.more.saving < lacking) {
            take(step);
            continue;
        }
        const auto swaps = swaps_from(offers, mix.options, step.cost_per_saving);
        SwapSearch search(lacking, step.cost_per_saving, step.more.cost, 1e-9 * mix.total.cost);
        doubt = search.run(swaps);
        const std::vector<Swap> best = search.best();
        if (best.empty()) take(step);
        for (const Swap& swap : best) take(swap);
        mix.is_enough = true;
        break;
    }
    mix.least_cost = mix.total.cost - doubt;
    return mix;
}

}  // namespace peatvox
