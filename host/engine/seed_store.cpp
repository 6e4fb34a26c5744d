#include "host/engine/seed_store.hpp"

#include <omp.h>

#include <algorithm>
#include <utility>

namespace peatvox {
namespace {

constexpr std::size_t most_bytes = 256 << 20;
/// Kept layers reach as deep as this share of the aerated soil can bring up. Faster decay cuts its own.
constexpr float most_thinning = 0.5F;

}  // namespace

bool SeedStore::open(const Assignment& work, std::size_t batch_count, ColumnSource& source) {
    const InputIdentity& plan = work.setup.stages.plan;
    const Parameters& p = work.setup.parameters();
    const bool is_job = work.deadline != Clock::time_point::max() || work.units.size() < work.setup.plan->unit_count();
    const bool decays_fast = std::ranges::any_of(source.forcing.extremes, [&](const ForcingExtremes& extremes) {
        return extremes.thinning_per_year * static_cast<float>(work.request.year_count) > most_thinning;
    });
    if (work.request.year_count > short_run_years || p.extended || is_job || decays_fast) return false;
    const Cut cut{p.max_depth_m, p.floor_per_mineral, p.rich_layer_fraction, source.joins_voxels,
                  omp_get_max_threads()};
    const bool is_asked_again = std::exchange(last_asked_, plan) == plan;
    if (plan_ != plan || cut != cut_) {
        // A plan that comes by once does not push out the one that is kept.
        if (!is_asked_again && !seeds_.empty()) return false;
        plan_ = plan;
        cut_ = cut;
        seeds_.assign(batch_count, {});
        bytes_ = 0;
    }
    source.fixed_thinning = most_thinning;
    return true;
}

void SeedStore::keep(std::size_t batch, std::vector<BlockSeed> seeds) {
    std::size_t bytes = 0;
    for (const BlockSeed& seed : seeds) bytes += seed.bytes();
    if ((bytes_ += bytes) <= most_bytes) seeds_[batch] = std::move(seeds);
}

}  // namespace peatvox
