/* The product of two dense matrices in 512-bit vectors, after Goto and van de Geijn (2008).
 *
 * Unlike dgemm it costs little to call, can skip the tiles below the diagonal, and can round both factors to single
 * precision as it packs them, which doubles its rate. Matrices are stored by rows. */
#pragma once
#include "wide_product.h"

#if defined(WIDE)
#include <stdlib.h>

enum { DEPTH = 256, STRIPS = 8 }; /* A block of B is so many rows of so many strips, and stays in the second cache. */
enum { NEAR = 16384 };           /* A transposed A that spans no more numbers is read where it lies. */

typedef struct {
    int rows, columns, depth;
    const char *a;          /* a sliver of A, */
    ptrdiff_t down, across; /* and its strides in bytes */
    const __m512d *b;       /* a packed strip of B */
    double scale, keep, *c;
    ptrdiff_t ldc;
} Tile;

WIDE INLINE void store_sums(Tile tile, int row, int column, __m512d sums) {
    double *place = tile.c + row * tile.ldc + column;
    __mmask8 present = first_lanes(tile.columns - column);
    sums *= tile.scale;
    if (tile.keep != 0) sums += tile.keep * _mm512_maskz_loadu_pd(present, place);
    _mm512_mask_storeu_pd(place, present, sums);
}

WIDE INLINE void form_tile(int single, int vectors, Tile tile) {
    __m512d sums[SLIVER][3], entries[3];
    const char *a[SLIVER];
    EVERY(i, SLIVER) {
        int row = i < tile.rows ? i : 0;
        a[i] = tile.a + row * tile.down;
        EVERY(v, vectors) sums[i][v] = _mm512_setzero_pd();
        EVERY(v, (vectors << single) + 1) PREFETCH(tile.c + row * tile.ldc + SLIVER * v);
    }
    for (ptrdiff_t p = 0; p < tile.depth; p++) {
        EVERY(v, vectors) entries[v] = tile.b[3 * p + v];
        EVERY(i, SLIVER) EVERY(v, vectors) sums[i][v] = plus_multiple(single, sums[i][v], a[i] + p * tile.across, entries[v]);
    }
    EVERY(i, SLIVER) if (i < tile.rows) EVERY(v, vectors) EVERY(half, 1 << single)
        store_sums(tile, i, SLIVER * ((v << single) + half), unpacked(single, sums[i][v], half));
}

/* One block of B against all of A. Tiles that lie wholly more than `skew` below the diagonal are skipped. */
WIDE INLINE void multiply_block(int single, int transposed, int m, int n, int skew, const double *A, ptrdiff_t lda,
                                const double *B, ptrdiff_t ldb, Tile tile, __m512d *block) {
    const int lanes = SLIVER << single, strip = 3 * lanes, k = tile.depth, size = sizeof(double) >> single;
    __m512d *sliver = block + (n + strip - 1) / strip * 3 * k;
    double *C = tile.c;
    for (int p = 0; p < k; p++)
        for (int j = 0; j < n; j += strip)
            EVERY(v, 3) block[3 * (j / strip * k + p) + v] = packed(single, B + p * ldb + j + lanes * v, n - j - lanes * v);
    for (int i = 0; i < m && i - skew < n; i += SLIVER) {
        tile.rows = m - i;
        if (single || (transposed && k * lda > NEAR)) {
            if (i % lanes == 0)
                for (int p = 0; p < k; p++) {
                    sliver[p] = packed(single, A + p * lda + i, m - i);
                    EVERY(v, 1 << single) __builtin_prefetch(A + p * lda + i + lanes + SLIVER * v + SLIVER - 1, 0, 2);
                }
            tile.a = (const char *)sliver + i % lanes * size, tile.down = size, tile.across = sizeof(__m512d);
        } else if (transposed) tile.a = (const char *)(A + i), tile.down = size, tile.across = lda * size;
        else tile.a = (const char *)(A + i * lda), tile.down = lda * size, tile.across = size;
        for (int j = i > skew ? (i - skew) / strip * strip : 0; j < n; j += strip) {
            tile.columns = n - j, tile.b = block + j / strip * 3 * k, tile.c = C + i * tile.ldc + j;
            if (n - j > 2 * lanes) form_tile(single, 3, tile);
            else if (n - j > lanes) form_tile(single, 2, tile);
            else form_tile(single, 1, tile);
        }
    }
}

/* C = keep · C + scale · A B, or with A' for A, which `single` needs. With `upper`, C's lower triangle is left out or
 * spoilt. Returns 0, with nothing done, if there is no memory. */
WIDE static int dense_product(int transposed, int upper, int single, int m, int n, int k, double scale, const double *A,
                              ptrdiff_t lda, const double *B, ptrdiff_t ldb, double keep, double *C, ptrdiff_t ldc) {
    const int blocks = (k + DEPTH - 1) / DEPTH, depth = (k + blocks - 1) / blocks, width = STRIPS * STRIP << single;
    char *room = malloc(sizeof(__m512d) * ((n < STRIPS * STRIP ? n / SLIVER + 4 : 3 * STRIPS + 1) * depth + 1));
    if (!room) return 0;
    __m512d *block = (__m512d *)(room + -(uintptr_t)room % sizeof(__m512d));
    unsigned mode = single ? flush_subnormals() : 0;
    for (int j = 0; j < n; j += width)
        for (int p = 0; p < k; p += depth) {
            Tile tile = {.depth = k - p < depth ? k - p : depth, .scale = scale, .keep = p ? 1 : keep, .c = C + j, .ldc = ldc};
            int columns = n - j < width ? n - j : width, skew = upper ? j : m;
            if (single) multiply_block(1, 1, m, columns, skew, A + p * lda, lda, B + p * ldb + j, ldb, tile, block);
            else if (transposed) multiply_block(0, 1, m, columns, skew, A + p * lda, lda, B + p * ldb + j, ldb, tile, block);
            else multiply_block(0, 0, m, columns, skew, A + p, lda, B + p * ldb + j, ldb, tile, block);
        }
    if (single) restore_mode(mode);
    free(room);
    return 1;
}
#else
#define dense_product(...) 0
#endif
