#pragma once
#include <cstdio>
#include <cstdlib>
#define TUNE(name, value)                                                                     \
    ([] {                                                                                     \
        static const double v = std::getenv(#name) ? std::atof(std::getenv(#name)) : (value); \
        return v;                                                                             \
    }())
#define LOG(level, ...)                                             \
    do {                                                            \
        if (TUNE(V, 0) >= level) std::fprintf(stderr, __VA_ARGS__); \
    } while (0)
inline double g_work = 0;
