/* The sum of _row_sums.h in 512-bit vectors, where a mask lets one pass do for any width up to 64. */
#include "_row_sums.h"
#include "dense_product.h"

#if defined(WIDE)
WIDE INLINE void sum_columns(int vectors, double *out, int width, double keep, double scale, const double *rows,
                             ptrdiff_t stride, const int *index, const double *weights, ptrdiff_t weight_stride,
                             int count) {
    __mmask8 last = first_lanes(width - SLIVER * (vectors - 1));
    __m512d sums[SLIVER];
    EVERY(v, vectors) sums[v] = _mm512_setzero_pd();
    for (int k = 0; k < count; k++) {
        const double *row = rows + (index ? index[k] : k) * stride, weight = weights[k * weight_stride];
        EVERY(v, vectors) sums[v] += weight * _mm512_maskz_loadu_pd(v + 1 < vectors ? 255 : last, row + SLIVER * v);
    }
    EVERY(v, vectors) {
        Tile target = {.columns = v + 1 < vectors ? SLIVER * SLIVER : width, .scale = scale, .keep = keep, .c = out};
        store_sums(target, 0, SLIVER * v, sums[v]);
    }
}

#define SUM(vectors) \
    sum_columns(vectors, out + at, width - at, keep, scale, rows + at, stride, index, weights, weight_stride, count)

WIDE static void wide_row_sum(double *out, int width, double keep, double scale, const double *rows, ptrdiff_t stride,
                              const int *index, const double *weights, ptrdiff_t weight_stride, int count) {
    for (int at = 0; at < width; at += SLIVER * SLIVER)
        switch ((width - at + SLIVER - 1) / SLIVER) {
            case 1: SUM(1); break;
            case 2: SUM(2); break;
            case 3: SUM(3); break;
            case 4: SUM(4); break;
            case 5: SUM(5); break;
            case 6: SUM(6); break;
            case 7: SUM(7); break;
            default: SUM(8);
        }
}
#define row_sum(...) (has_wide_vectors() ? wide_row_sum(__VA_ARGS__) : row_sum(__VA_ARGS__))
#endif
