/* One sweep of the mixing method. In C because it is compiled once for each vector width. */
#include <math.h>

#include "../../linalg/lanes.h"

#define ALONG(c) for (int c = 0; c < rank; c += LANES) /* The rank is a multiple of four. */

/* The pull on row i is −Σⱼ Cᵢⱼvⱼ − aᵢ(force − ρaᵢvᵢ), and `force` follows each change of ρV'a. */
VECTORISED double turn_rows(int order, int rank, const int *starts, const int *columns, const double *values, double *V,
                            double *lengths, double *pull, double momentum, const double *a, double rho, double *force) {
    double residual = 0;
    for (int i = 0; i < order; i++) {
        double *v = V + (ptrdiff_t)i * rank, own = a ? rho * a[i] * a[i] : 0;
        Lanes squares = {0}, errors = {0}, sizes = {0};
        ALONG(c) {
            Lanes even = {0}, odd = {0};
            int k = starts[i];
            for (; k + 1 < starts[i + 1]; k += 2) {
                even -= values[k] * AT(V + (ptrdiff_t)columns[k] * rank + c);
                odd -= values[k + 1] * AT(V + (ptrdiff_t)columns[k + 1] * rank + c);
            }
            if (k < starts[i + 1]) even -= values[k] * AT(V + (ptrdiff_t)columns[k] * rank + c);
            even += odd;
            if (a) even += own * AT(v + c) - a[i] * AT(force + c);
            AT(pull + c) = even;
            squares += even * even;
        }
        double length = sqrt(TOTAL(squares));
        lengths[i] = length - own;
        if (!(length > 0)) continue;
        ALONG(c) {
            Lanes error = AT(pull + c) - length * AT(v + c), beyond = AT(pull + c) + momentum * error;
            AT(pull + c) = beyond;
            errors += error * error;
            sizes += beyond * beyond;
        }
        double scale = 1 / sqrt(TOTAL(sizes));
        residual += TOTAL(errors);
        ALONG(c) {
            Lanes turned = scale * AT(pull + c);
            if (a) AT(force + c) += rho * a[i] * (turned - AT(v + c));
            AT(v + c) = turned;
        }
    }
    return residual;
}
