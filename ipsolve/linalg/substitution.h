/* The loops of a solve. Each column of l has the inverse of its pivot in the place of its unit diagonal. */
#include "lanes.h"

enum { GROUP = 4 }; /* Columns of a panel that share one pass over the vector. */

INLINE void run_forward(int length, int columns, const double *l, const int *rows, double *x) {
    for (; columns; columns--, l += length + 1, rows += length + 1) {
        double known = x[rows[0]];
        for (int p = 1; p <= length; p++) x[rows[p]] -= l[p] * known;
    }
}

/* The nearest row is the last to become known, so it comes last in the sum. */
INLINE void run_backward(int length, int columns, const double *l, const int *rows, double *x) {
    for (; columns; columns--) {
        l -= length + 1, rows -= length + 1;
        double unknown = x[rows[0]] * l[0], other = 0;
        int p = length;
        for (; p > 1; p -= 2) other += l[p] * x[rows[p]], unknown -= l[p - 1] * x[rows[p - 1]];
        unknown -= other;
        x[rows[0]] = p ? unknown - l[1] * x[rows[1]] : unknown;
    }
}

/* A run is a number of scalar columns and the number of entries below the diagonal in each. */
VECTORISED void scalars_forward(const int *runs, int run_count, const double *l, const int *rows, double *x) {
    for (const int *run = runs; run < runs + 2 * run_count; run += 2) {
        UNROLLED(run_forward, run[1], run[0], l, rows, x)
        l += (ptrdiff_t)run[0] * (run[1] + 1), rows += (ptrdiff_t)run[0] * (run[1] + 1);
    }
}

/* Here l and rows point past the last scalar column. */
VECTORISED void scalars_backward(const int *runs, int run_count, const double *l, const int *rows, double *x) {
    while (run_count--) {
        const int *run = runs + 2 * run_count;
        UNROLLED(run_backward, run[1], run[0], l, rows, x)
        l -= (ptrdiff_t)run[0] * (run[1] + 1), rows -= (ptrdiff_t)run[0] * (run[1] + 1);
    }
}

/* Columns are too short for the processor to see them coming, so each step asks for its share of the next group. */
INLINE void prefetch_group(const double *values) { PREFETCH(values), PREFETCH(values + GROUP * LANES / 2); }

/* Solve with n columns from the diagonal entry l onwards, which has m rows. */
INLINE void columns_forward(int n, int m, const double *l, ptrdiff_t ld, double *x) {
    double known[GROUP];
    for (int j = 0; j < n; j++) {
        known[j] = x[j];
        for (int p = 0; p < j; p++) known[j] -= l[p * ld + j] * known[p];
        x[j] = known[j] * l[j * ld + j];
    }
    int i = n + (m - n) % LANES; /* Vectors counted from the end line up with those that the last call stored. */
    for (int r = n; r < i; r++)
        for (int j = 0; j < n; j++) x[r] -= l[j * ld + r] * known[j];
    for (; i < m; i += LANES) {
        prefetch_group(l + n * ld + n * i);
        Lanes rest = AT(x + i);
        for (int j = 0; j < n; j++) rest -= AT(l + j * ld + i) * known[j];
        AT(x + i) = rest;
    }
}

INLINE void columns_backward(int n, int m, const double *l, ptrdiff_t ld, double *x) {
    Lanes sums[GROUP] = {0};
    double unknown[GROUP];
    int i = m;
    for (; i - LANES >= n; i -= LANES) {
        prefetch_group(l - n * ld + n * (i - LANES));
        for (int j = 0; j < n; j++) sums[j] += AT(l + j * ld + i - LANES) * AT(x + i - LANES);
    }
    for (int j = 0; j < n; j++) unknown[j] = x[j] - TOTAL(sums[j]);
    while (i-- > n)
        for (int j = 0; j < n; j++) unknown[j] -= l[j * ld + i] * x[i];
    for (int j = n - 1; j >= 0; j--) {
        for (int p = n - 1; p > j; p--) unknown[j] -= l[j * ld + p] * unknown[p];
        x[j] = unknown[j];
    }
}

/* Forward through an m by n panel and its pivots. `front` has room for m values. */
VECTORISED void panel_forward(int m, int n, const double *l, ptrdiff_t ld, const int *rows, double *x, double *front) {
    if (n == 1) {
        run_forward(m - 1, 1, l, rows, x);
        x[rows[0]] *= l[0];
        return;
    }
    for (int i = 0; i < m; i++) front[i] = x[rows[i]];
    int j = 0;
    for (; j + GROUP <= n; j += GROUP) columns_forward(GROUP, m - j, l + j * (ld + 1), ld, front + j);
    if (n - j == 3) columns_forward(3, m - j, l + j * (ld + 1), ld, front + j);
    if (n - j == 2) columns_forward(2, m - j, l + j * (ld + 1), ld, front + j);
    if (n - j == 1) columns_forward(1, m - j, l + j * (ld + 1), ld, front + j);
    for (int i = 0; i < m; i++) x[rows[i]] = front[i];
}

VECTORISED void panel_backward(int m, int n, const double *l, ptrdiff_t ld, const int *rows, double *x, double *front) {
    for (int i = 0; i < m; i++) front[i] = x[rows[i]];
    int j = n - n % GROUP;
    if (n - j == 3) columns_backward(3, m - j, l + j * (ld + 1), ld, front + j);
    if (n - j == 2) columns_backward(2, m - j, l + j * (ld + 1), ld, front + j);
    if (n - j == 1) columns_backward(1, m - j, l + j * (ld + 1), ld, front + j);
    while ((j -= GROUP) >= 0) columns_backward(GROUP, m - j, l + j * (ld + 1), ld, front + j);
    for (int i = 0; i < n; i++) x[rows[i]] = front[i];
}
