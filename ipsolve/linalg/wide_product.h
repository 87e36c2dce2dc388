/* The update of one panel by another in 512-bit vectors, after Goto and van de Geijn (2008).
 *
 * Unlike dgemm it subtracts each tile from its scattered places at once, skips the tiles above the diagonal, and takes
 * its second factor as scale_rows packed it. Processors without such vectors use dgemm. In single precision a vector
 * holds twice the rows. The operands and the result are stored as doubles all the same. */
#include "lanes.h"

enum { SLIVER = 8, STRIP = 3 * SLIVER }; /* The columns and the rows of a tile, which fills 24 of the 32 registers. */

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define WIDE __attribute__((target("avx512f")))
#define EVERY(index, count) _Pragma("GCC unroll 8") for (int index = 0; index < count; index++)

static int has_wide_vectors(void) { return __builtin_cpu_supports("avx512f"); }

typedef float Single __attribute__((may_alias));

/* The rows of a strip, from `row` on, that land among the eight slots from `slot` on. */
typedef struct { int row, slot, mask; } Window;

INLINE int find_windows(int rows, const int *slots, Window *windows) {
    int count = 0;
    for (int i = 0; i < rows; count++) {
        Window window = {i, slots[i], 0};
        for (; i < rows && slots[i] - window.slot < SLIVER; i++) window.mask |= 1 << (slots[i] - window.slot);
        windows[count] = window;
    }
    return count;
}

INLINE __mmask8 first_lanes(int count) { return count >= SLIVER ? 255 : count > 0 ? (1 << count) - 1 : 0; }

/* A register of the first `count` numbers, and zeros: eight doubles or sixteen singles. */
WIDE INLINE __m512d packed(int single, const double *from, int count) {
    __m512d low = _mm512_maskz_loadu_pd(first_lanes(count), from);
    if (!single) return low;
    __m512d high = _mm512_maskz_loadu_pd(first_lanes(count - SLIVER), from + SLIVER);
    return _mm512_insertf64x4(_mm512_castpd256_pd512((__m256d)_mm512_cvtpd_ps(low)), (__m256d)_mm512_cvtpd_ps(high), 1);
}

/* The first eight numbers of such a register as doubles, or the second eight if it has them. */
WIDE INLINE __m512d unpacked(int single, __m512d numbers, int second) {
    if (!single) return numbers;
    return _mm512_cvtps_pd((__m256)(second ? _mm512_extractf64x4_pd(numbers, 1) : _mm512_castpd512_pd256(numbers)));
}

WIDE INLINE __m512d plus_multiple(int single, __m512d sum, const char *factor, __m512d entries) {
    if (single) return (__m512d)_mm512_fmadd_ps(_mm512_set1_ps(*(const Single *)factor), (__m512)entries, (__m512)sum);
    return _mm512_fmadd_pd(_mm512_set1_pd(*(const double *)factor), entries, sum);
}

/* A strip of so many vectors, against the first n columns. The next strip is fetched meanwhile. */
WIDE INLINE void subtract_strip(int single, int vectors, int rows, int n, int k, const double *a, ptrdiff_t lda,
                                const double *w, const int *row_slots, const int *column_slots, double *c,
                                ptrdiff_t ldc, double *strip) {
    Window windows[2 * STRIP];
    int window_count = find_windows(rows, row_slots, windows), fetched = 0, share = k * SLIVER / n + 1;
    const int lanes = SLIVER << single, size = sizeof(double) >> single;
    for (int p = 0; p < k; p++)
        EVERY(v, vectors)
            _mm512_storeu_pd(strip + STRIP * p + SLIVER * v, packed(single, a + p * lda + lanes * v, rows - lanes * v));
    for (int j = 0; j < n; j += SLIVER) {
        int columns = n - j < SLIVER ? n - j : SLIVER, last = fetched + share < k ? fetched + share : k;
        __m512d sums[SLIVER][3], entries[3];
        double tile[SLIVER + 1][2 * STRIP];
        for (; fetched < last; fetched++)
            EVERY(v, (3 << single)) __builtin_prefetch(a + fetched * lda + 3 * lanes + SLIVER * v + SLIVER - 1, 0, 2);
        for (int t = 0; t < columns; t++) {
            const double *column = c + column_slots[j + t] * ldc;
            for (int q = 0; q < window_count; q++) PREFETCH(column + windows[q].slot);
            PREFETCH(column + row_slots[rows - 1]);
        }
        EVERY(t, SLIVER) EVERY(v, vectors) sums[t][v] = _mm512_setzero_pd();
        for (int p = 0; p < k; p++, w += SLIVER >> single) {
            EVERY(v, vectors) entries[v] = _mm512_loadu_pd(strip + STRIP * p + SLIVER * v);
            EVERY(t, SLIVER) EVERY(v, vectors)
                sums[t][v] = plus_multiple(single, sums[t][v], (const char *)w + t * size, entries[v]);
        }
        EVERY(t, SLIVER) EVERY(v, vectors) EVERY(half, 1 << single)
            _mm512_storeu_pd(tile[t] + lanes * v + SLIVER * half, unpacked(single, sums[t][v], half));
        for (const Window *window = windows; window < windows + window_count; window++)
            for (int t = 0; t < columns; t++) {
                double *place = c + column_slots[j + t] * ldc + window->slot;
                __m512d spread = _mm512_maskz_expand_pd(window->mask, _mm512_loadu_pd(tile[t] + window->row));
                _mm512_mask_storeu_pd(place, window->mask, _mm512_maskz_loadu_pd(window->mask, place) - spread);
            }
    }
}

WIDE INLINE void subtract_strips(int single, int m, int n, int k, const double *a, ptrdiff_t lda, const double *w,
                                 const int *slots, double *c, ptrdiff_t ldc, double *strip) {
    for (int i = 0, lanes = SLIVER << single; i < m; i += 3 * lanes) {
        int rows = m - i < 3 * lanes ? m - i : 3 * lanes, columns = n < i + rows ? n : i + rows;
        if (rows > 2 * lanes) subtract_strip(single, 3, rows, columns, k, a + i, lda, w, slots + i, slots, c, ldc, strip);
        else if (rows > lanes) subtract_strip(single, 2, rows, columns, k, a + i, lda, w, slots + i, slots, c, ldc, strip);
        else subtract_strip(single, 1, rows, columns, k, a + i, lda, w, slots + i, slots, c, ldc, strip);
    }
}

/* c[slots[i], slots[j]] -= (a w')[i, j] for j <= i < m and j < n, and for a few j > i. `strip` holds STRIP k values.
 * Single precision spoils w. */
WIDE static inline void subtract_wide_product(int single, int m, int n, int k, const double *a, ptrdiff_t lda, double *w,
                                       const int *slots, double *c, ptrdiff_t ldc, double *strip) {
    for (int p = 0; single && p < (n + SLIVER - 1) / SLIVER * SLIVER * k; p += SLIVER)
        _mm256_storeu_ps((float *)w + p, _mm512_cvtpd_ps(_mm512_loadu_pd(w + p)));
    if (single) subtract_strips(1, m, n, k, a, lda, w, slots, c, ldc, strip);
    else subtract_strips(0, m, n, k, a, lda, w, slots, c, ldc, strip);
}
#else
static int has_wide_vectors(void) { return 0; }
#define subtract_wide_product(...) ((void)0)
#endif
