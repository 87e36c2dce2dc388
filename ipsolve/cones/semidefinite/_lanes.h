/* The two inner loops of the Schur complement. Each works on LANES columns of it at once, one in each lane of a
   vector register, so that every index that is read serves them all. */
#include "../../linalg/_row_sums.h"

#define LANES 8

/* factors[a] holds the entries a of u₁ … uₖ and then of v₁ … vₖ.
   out[p] becomes, or gains, G[a, b] + G[b, a] for G = Σ u v'. */
FOR_EACH_VECTOR_WIDTH static void entries_from_factors(
    double *out, const int *a, const int *b, int count, const double *factors, int terms, int gains)
{
    const ptrdiff_t half = (ptrdiff_t)terms * LANES;
    for (int p = 0; p < count; p++) {
        const double *of_a = factors + 2 * half * a[p], *of_b = factors + 2 * half * b[p];
        double entry[LANES] = {0}, mirror[LANES] = {0};
        for (ptrdiff_t t = 0; t < half; t += LANES) {
            EACH(lane, LANES) {
                entry[lane] += of_a[t + lane] * of_b[half + t + lane];
                mirror[lane] += of_a[half + t + lane] * of_b[t + lane];
            }
        }
        if (gains) {
            EACH(lane, LANES) entry[lane] += out[(ptrdiff_t)p * LANES + lane];
        }
        EACH(lane, LANES) out[(ptrdiff_t)p * LANES + lane] = entry[lane] + mirror[lane];
    }
}

/* out[k] = Σ values[e] · entries[positions[e]] over e from starts[k] to starts[k + 1]. */
FOR_EACH_VECTOR_WIDTH static void inner_products(
    double *out, const int *starts, int count, const int *positions, const double *values, const double *entries)
{
    for (int k = 0; k < count; k++) {
        double even[LANES] = {0}, odd[LANES] = {0};
        int e = starts[k];
        for (; e + 1 < starts[k + 1]; e += 2) {
            const double *first = entries + (ptrdiff_t)positions[e] * LANES;
            const double *second = entries + (ptrdiff_t)positions[e + 1] * LANES;
            EACH(lane, LANES) {
                even[lane] += values[e] * first[lane];
                odd[lane] += values[e + 1] * second[lane];
            }
        }
        if (e < starts[k + 1]) {
            const double *last = entries + (ptrdiff_t)positions[e] * LANES;
            EACH(lane, LANES) even[lane] += values[e] * last[lane];
        }
        EACH(lane, LANES) out[(ptrdiff_t)k * LANES + lane] = even[lane] + odd[lane];
    }
}
