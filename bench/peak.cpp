// Prints how many multiply-adds this processor can do per second, in billions, on all threads.

#include <omp.h>

#include <algorithm>
#include <array>
#include <cstdio>

int main(int count, char** /*words*/) {
    using Vector = float __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));
    constexpr long rounds = 100'000'000;
    constexpr int chains = 12;  // enough to hide the latency
    constexpr int lanes = __BIGGEST_ALIGNMENT__ / 4;
    double best_s = 1e9;
    float checksum = 0;
    for (int repeat = 0; repeat < 3; ++repeat) {
        const double start_s = omp_get_wtime();
#pragma omp parallel reduction(+ : checksum)
        {
            std::array<Vector, chains> sums{};
            for (int chain = 0; chain < chains; ++chain) sums[chain] += static_cast<float>(chain);
            const float factor = 0.5F / static_cast<float>(count);
            for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
                for (Vector& sum : sums) sum = sum * factor + 1.0F;
            }
            for (const Vector& sum : sums) checksum += sum[0];
        }
        best_s = std::min(best_s, omp_get_wtime() - start_s);
    }
    std::printf("%.1f\n", 1e-9 * rounds * chains * lanes * omp_get_max_threads() / best_s);
    return checksum > 0 ? 0 : 1;
}
