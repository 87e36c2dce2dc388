/* A weighted sum of the rows of a matrix, held in registers. In C because it is compiled once for each
   vector width, and the loader picks the widest that the processor has. */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
/* Jamming the loops would keep the sums in memory. */
#define FOR_EACH_VECTOR_WIDTH \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), optimize("no-loop-unroll-and-jam")))
#else
#define FOR_EACH_VECTOR_WIDTH
#endif

/* A short loop that is to become a few vector instructions. */
#define EACH(c, count) _Pragma("omp simd") for (int c = 0; c < count; c++)

#define SUM_COLUMNS(WIDTH)                                                                      \
    for (; at + WIDTH <= width; at += WIDTH) {                                                  \
        double sum[WIDTH] = {0};                                                                \
        for (int k = 0; k < count; k++) {                                                       \
            const double *row = rows + (index ? index[k] : k) * stride + at;                    \
            const double weight = weights[k * weight_stride];                                   \
            EACH(c, WIDTH) sum[c] += weight * row[c];                                           \
        }                                                                                       \
        if (keep == 0)                                                                          \
            EACH(c, WIDTH) out[at + c] = scale * sum[c];                                        \
        else                                                                                    \
            EACH(c, WIDTH) out[at + c] = keep * out[at + c] + scale * sum[c];                   \
    }

/* out = keep · out + scale · Σ weights[k] · rows[index[k]], over `width` columns. No index: k itself. */
FOR_EACH_VECTOR_WIDTH static inline void row_sum(
    double *out, int width, double keep, double scale, const double *rows, ptrdiff_t stride,
    const int *index, const double *weights, ptrdiff_t weight_stride, int count)
{
    int at = 0;
    SUM_COLUMNS(32)
    SUM_COLUMNS(16)
    SUM_COLUMNS(8)
    SUM_COLUMNS(4)
    SUM_COLUMNS(2)
    SUM_COLUMNS(1)
}
