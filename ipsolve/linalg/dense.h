/* The innermost loops on panels, which are stored by columns. They serve where a BLAS call costs more than its work.
 *
 * With GCC on x86-64 each is compiled for several instruction sets, and the loader picks one. */
#include <math.h>
#include <stddef.h>

#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12 && defined(__x86_64__) && defined(__GLIBC__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), unused)) static
#else
#define VECTORISED static inline
#endif

#if defined(__GNUC__)
enum { LANES = 4 };
typedef double Lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#else
enum { LANES = 1 };
typedef double Lanes;
#endif

/* subtract_product works in whole tiles, so it reads, and ignores, up to OVERREAD values past its operands. */
enum { TILE_ROWS = 2 * LANES, TILE_COLUMNS = 4, OVERREAD = 8 };

/* w = a diag(d), n by k. Adds to terms[columns[j]] the size of what a w' takes from the diagonal entry j. */
VECTORISED void scale_rows(int n, int k, const double *a, ptrdiff_t lda, const double *d, double *__restrict w,
                           double *__restrict sizes) {
    for (int j = 0; j < n; j++) sizes[j] = 0;
    for (int p = 0; p < k; p++, a += lda, w += n)
        for (int j = 0; j < n; j++) {
            w[j] = a[j] * d[p];
            sizes[j] += fabs(w[j] * a[j]);
        }
}

/* c[slots[i], slots[j]] -= (a w')[i, j] for j <= i < m and j < n, and for a few j > i. */
VECTORISED void subtract_product(int m, int n, int k, const double *a, ptrdiff_t lda, const double *w,
                                 const int *slots, double *c, ptrdiff_t ldc) {
    for (int j = 0; j < n; j += TILE_COLUMNS) {
        int columns = n - j < TILE_COLUMNS ? n - j : TILE_COLUMNS;
        for (int i = j; i < m; i += TILE_ROWS) {
            Lanes sum[TILE_COLUMNS][2] = {0};
            for (int p = 0; p < k; p++) {
                const Lanes *x = (const Lanes *)(a + p * lda + i);
                for (int t = 0; t < TILE_COLUMNS; t++) {
                    sum[t][0] += x[0] * w[p * n + j + t];
                    sum[t][1] += x[1] * w[p * n + j + t];
                }
            }
            int rows = m - i < TILE_ROWS ? m - i : TILE_ROWS;
            int adjacent = rows == TILE_ROWS && slots[i + TILE_ROWS - 1] - slots[i] == TILE_ROWS - 1;
            for (int t = 0; t < TILE_COLUMNS && t < columns; t++) {
                double *column = c + slots[j + t] * ldc;
                if (adjacent) {
                    ((Lanes *)(column + slots[i]))[0] -= sum[t][0];
                    ((Lanes *)(column + slots[i]))[1] -= sum[t][1];
                } else {
                    Lanes tile[2] = {sum[t][0], sum[t][1]};
                    for (int r = 0; r < rows; r++) column[slots[i + r]] -= ((const double *)tile)[r];
                }
            }
        }
    }
}

/* column = (column - a w) / pivot, for m rows and k earlier columns. */
VECTORISED void finish_column(int m, int k, const double *a, ptrdiff_t lda, const double *w, double inverse,
                              double *column) {
    int i = 0;
    for (; i + TILE_ROWS <= m; i += TILE_ROWS) {
        Lanes *out = (Lanes *)(column + i), low = out[0], high = out[1];
        for (int p = 0; p < k; p++) {
            low -= ((const Lanes *)(a + p * lda + i))[0] * w[p];
            high -= ((const Lanes *)(a + p * lda + i))[1] * w[p];
        }
        out[0] = low * inverse;
        out[1] = high * inverse;
    }
    for (; i < m; i++) {
        double entry = column[i];
        for (int p = 0; p < k; p++) entry -= a[p * lda + i] * w[p];
        column[i] = entry * inverse;
    }
}

/* Forward substitution with a unit trapezoid l, m by n, on `count` vectors of length m that lie end to end. */
VECTORISED void substitute_forward(int m, int n, const double *l, ptrdiff_t ld, double *vectors, int count) {
    int j = 0;
    for (; j + 4 <= n; j += 4) {
        const double *a = l + j * ld, *b = a + ld, *c = b + ld, *d = c + ld;
        for (double *x = vectors; x < vectors + (ptrdiff_t)count * m; x += m) {
            double xa = x[j], xb = x[j + 1] -= a[j + 1] * xa;
            double xc = x[j + 2] -= a[j + 2] * xa + b[j + 2] * xb;
            double xd = x[j + 3] -= a[j + 3] * xa + b[j + 3] * xb + c[j + 3] * xc;
#pragma omp simd
            for (int i = j + 4; i < m; i++) x[i] = x[i] - a[i] * xa - b[i] * xb - c[i] * xc - d[i] * xd;
        }
    }
    for (; j < n; j++)
        for (double *x = vectors; x < vectors + (ptrdiff_t)count * m; x += m) {
            double xj = x[j];
#pragma omp simd
            for (int i = j + 1; i < m; i++) x[i] -= l[j * ld + i] * xj;
        }
}

#if defined(__GNUC__)
#define TOTAL(lanes) ((lanes[0] + lanes[2]) + (lanes[1] + lanes[3]))
#else
#define TOTAL(lanes) (lanes)
#endif
#define AT(pointer) (*(const Lanes *)(pointer))

/* The same with the transpose of l. Sums run upwards, so that they need the newest entries of x last. */
VECTORISED void substitute_backward(int m, int n, const double *l, ptrdiff_t ld, double *vectors, int count) {
    int j = n;
    for (; j % 4; j--)
        for (double *x = vectors; x < vectors + (ptrdiff_t)count * m; x += m) {
            const double *a = l + (j - 1) * ld;
            Lanes sums = {0};
            int i = m;
            for (; i - LANES >= j; i -= LANES) sums += AT(a + i - LANES) * AT(x + i - LANES);
            double sum = TOTAL(sums);
            while (i-- > j) sum += a[i] * x[i];
            x[j - 1] -= sum;
        }
    for (j -= 4; j >= 0; j -= 4) {
        const double *a = l + j * ld, *b = a + ld, *c = b + ld, *d = c + ld;
        for (double *x = vectors; x < vectors + (ptrdiff_t)count * m; x += m) {
            Lanes sa = {0}, sb = {0}, sc = {0}, sd = {0};
            int i = m;
            while (i - LANES >= j + 4) {
                i -= LANES;
                sa += AT(a + i) * AT(x + i), sb += AT(b + i) * AT(x + i);
                sc += AT(c + i) * AT(x + i), sd += AT(d + i) * AT(x + i);
            }
            double ta = TOTAL(sa), tb = TOTAL(sb), tc = TOTAL(sc), td = TOTAL(sd);
            while (i-- > j + 4) ta += a[i] * x[i], tb += b[i] * x[i], tc += c[i] * x[i], td += d[i] * x[i];
            double xd = x[j + 3] -= td, xc = x[j + 2] -= tc + c[j + 3] * xd;
            double xb = x[j + 1] -= tb + b[j + 3] * xd + b[j + 2] * xc;
            x[j] -= ta + a[j + 3] * xd + a[j + 2] * xc + a[j + 1] * xb;
        }
    }
}
