// Runs a loop with the widest vector instructions that the processor has. The digits are the same
// with each set, provided the file is compiled with -ffp-contract=off.
#pragma once

namespace fluidopt {

#ifdef __x86_64__
template <typename Job>
[[gnu::target("avx512f,fma"), gnu::flatten]] auto run_with_avx512(const Job& job) {
    return job();
}

template <typename Job>
[[gnu::target("avx2,fma"), gnu::flatten]] auto run_with_avx2(const Job& job) {
    return job();
}
#endif

template <typename Job>
auto run_widest(const Job& job) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        return run_with_avx512(job);
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return run_with_avx2(job);
    }
#endif
    return job();
}

}  // namespace fluidopt
