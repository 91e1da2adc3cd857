// What a path includes before it switches instruction set. Library code is thereby compiled for the default
// set, so that the linker cannot hand one path's copy of it to another.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

#include "kernel.hpp"
#include "memory.hpp"
#include "ranking.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#if defined(__FAST_MATH__)
#error "the kernel's arithmetic is exact only under IEEE 754 rules: compile it without -ffast-math"
#endif

#define LOOPPOTTS_PRAGMA(text) _Pragma(#text)
#define UNROLLED LOOPPOTTS_PRAGMA(GCC unroll 16)
#if defined(__clang__)
#define BEGIN_TARGET(set) LOOPPOTTS_PRAGMA(clang attribute push(__attribute__((target(set))), apply_to = function))
#define END_TARGET LOOPPOTTS_PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(set) LOOPPOTTS_PRAGMA(GCC push_options) LOOPPOTTS_PRAGMA(GCC target(set))
#define END_TARGET LOOPPOTTS_PRAGMA(GCC pop_options)
#endif
