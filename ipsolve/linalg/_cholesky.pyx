"""Dense Cholesky factors and inverses, by recursion on dgemm.

At orders of 50 to 1000 LAPACK's own routines reach only a fraction of the dgemm rate.
"""

from libc.math cimport INFINITY, sqrt
from libc.string cimport memset
from ipsolve.linalg._blas cimport dgemm, dsyrk, dtrsv


cdef extern from "wide_row_sum.h" nogil:
    void row_sum(
        double *out, int width, double keep, double scale, const double *rows, Py_ssize_t ld,
        const int *index, const double *weights, Py_ssize_t weight_stride, int count
    )

cdef extern from "dense_product.h" nogil:
    bint has_wide_vectors()
    bint dense_product(
        bint transposed, bint upper, bint single, int m, int n, int k, double scale, const double *A, Py_ssize_t lda,
        const double *B, Py_ssize_t ldb, double keep, double *C, Py_ssize_t ldc
    )

cdef bint is_wide = has_wide_vectors()
HAS_SINGLE_PRODUCTS = is_wide

cdef enum:
    POLL_ABOVE = 2048  # the order up to which a factor or an inverse takes a fraction of a second
    POLL_PANEL = 256
    LEAF = 16  # rows that are substituted one by one
    PANEL = 48  # columns of a triangle that are treated as a rectangle
    TINY_PRODUCT = 125  # multiplications that cost less than a call of dgemm
    SYRK_FROM = 128  # below this order a whole square by dgemm is faster than its half by dsyrk
    CACHED_COLUMNS = 192  # of a panel, which stay in the second cache while they are substituted


cdef void sum_rows(
    double *out, int width, double keep, double scale, const double *rows, Py_ssize_t ld,
    const int *index, const double *weights, int count
) noexcept nogil:
    """out = keep · out + scale · Σ weights[k] · rows[index[k]]."""
    row_sum(out, width, keep, scale, rows, ld, index, weights, 1, count)


cdef void multiply(
    bint transposed, int m, int n, int k, double scale, const double *A, Py_ssize_t lda,
    const double *B, Py_ssize_t ldb, double keep, double *C, Py_ssize_t ldc
) noexcept nogil:
    """C = keep · C + scale · A B, or with A' for A. C is m by n, and B is k by n."""
    cdef int i, a = <int>lda, b = <int>ldb, c = <int>ldc
    cdef char plain = b"N", form = b"T" if transposed else b"N"
    if <double>m * n * k > TINY_PRODUCT:
        if not (is_wide and dense_product(transposed, False, False, m, n, k, scale, A, lda, B, ldb, keep, C, ldc)):
            dgemm(&plain, &form, &n, &m, &k, &scale, <double *>B, &b, <double *>A, &a, &keep, C, &c)
    elif transposed:
        for i in range(m):
            row_sum(C + i * ldc, n, keep, scale, B, ldb, NULL, A + i, lda, k)
    else:
        for i in range(m):
            row_sum(C + i * ldc, n, keep, scale, B, ldb, NULL, A + i * lda, 1, k)


cdef inline int half(int n) noexcept nogil:
    return (n // 2 + 7) // 8 * 8  # whole vector registers


cdef void subtract_gram(const double *Y, int k, int m, int n, double *C, Py_ssize_t ld, bint single) noexcept nogil:
    """The first m rows of C's upper triangle lose those of Y'Y, where Y is k by n. The lower may be spoilt."""
    cdef int stride = <int>ld
    cdef double one = 1, minus_one = -1
    if is_wide and dense_product(True, True, single, m, n, k, -1, Y, ld, Y, ld, 1, C, ld):
        return
    if m < SYRK_FROM:
        multiply(True, m, n, k, -1, Y, ld, Y, ld, 1, C, ld)
    else:
        dsyrk(b"L", b"N", &m, &k, &minus_one, <double *>Y, &stride, &one, C, &stride)
        multiply(True, m, n - m, k, -1, Y, ld, Y + m, ld, 1, C + m, ld)


cdef void substitute(const double *U, int n, Py_ssize_t ld, double *X, int width) noexcept nogil:
    """X becomes U⁻ᵀX."""
    cdef int i, h = half(n)
    cdef double reciprocal
    if n <= LEAF:
        for i in range(n):
            reciprocal = 1 / U[i * ld + i]
            row_sum(X + i * ld, width, reciprocal, -reciprocal, X, ld, NULL, U + i, ld, i)
    else:
        substitute(U, h, ld, X, width)
        multiply(True, n - h, width, h, -1, U + h, ld, X, ld, 1, X + h * ld, ld)
        substitute(U + h * ld + h, n - h, ld, X + h * ld, width)


cdef bint cholesky(double *A, int n, Py_ssize_t ld) noexcept nogil:
    """Factor the upper triangle in place, and tell whether it was positive definite."""
    cdef int i, k, h = half(n)
    cdef double pivot, reciprocal
    cdef double *row
    if n > LEAF:
        if not cholesky(A, h, ld):
            return False
        substitute(A, h, ld, A + h, n - h)
        subtract_gram(A + h, h, n - h, n - h, A + h * ld + h, ld, False)
        return cholesky(A + h * ld + h, n - h, ld)
    for i in range(n):
        row = A + i * ld + i
        pivot = row[0]
        for k in range(i):
            pivot -= A[k * ld + i] * A[k * ld + i]
        if not 0 < pivot < INFINITY:
            return False
        row[0] = sqrt(pivot)
        reciprocal = 1 / row[0]
        row_sum(row + 1, n - i - 1, reciprocal, -reciprocal, A + i + 1, ld, NULL, A + i, ld, i)
    return True


cdef inline int poll_if_large(int n, object poll) except -1 nogil:
    if n > POLL_ABOVE:
        with gil:
            poll()
    return 0


cdef bint polled_cholesky(double *A, int n, object poll) except -1 nogil:
    """The same, for a matrix with no gap between rows. A large one goes by panels, and `poll` may raise to stop."""
    cdef Py_ssize_t ld = n
    while n > POLL_ABOVE:
        poll_if_large(n, poll)
        if not cholesky(A, POLL_PANEL, ld):
            return False
        n -= POLL_PANEL
        substitute(A, POLL_PANEL, ld, A + POLL_PANEL, n)
        subtract_gram(A + POLL_PANEL, POLL_PANEL, n, n, A + POLL_PANEL * (ld + 1), ld, False)
        A += POLL_PANEL * (ld + 1)
    return cholesky(A, n, ld)


cdef int invert(const double *U, int n, double *inverse, double *work, object poll) except -1 nogil:
    """Both triangles of (U'U)⁻¹. All three matrices are n by n, with no gap between rows."""
    cdef Py_ssize_t ld = n, i, j, corner
    cdef int panel, first, width
    memset(work, 0, ld * ld * sizeof(double))
    for i in range(n):
        work[i * ld + i] = 1
    for panel in range((n + PANEL - 1) // PANEL):  # work = U⁻ᵀ, which is lower triangular
        poll_if_large(n, poll)
        first = panel * PANEL
        corner = first * ld + first
        substitute(U + corner, n - first, ld, work + corner, min(<int>PANEL, n - first))
    for panel in range((n + PANEL - 1) // PANEL):
        poll_if_large(n, poll)
        first = panel * PANEL
        width = min(<int>PANEL, n - first)
        corner = first * ld + first
        multiply(
            True, width, first + width, n - first, 1, work + corner, ld, work + first * ld, ld,
            0, inverse + first * ld, ld
        )
        for j in range(first + width):
            for i in range(max(first, j + 1), first + width):
                inverse[j * ld + i] = inverse[i * ld + j]
    return 0


cdef void solve_factor(const double *U, int n, Py_ssize_t ld, double *x, bint transposed) noexcept nogil:
    """x becomes U⁻ᵀx or U⁻¹x."""
    cdef int one = 1, stride = <int>ld
    cdef char form = b"N" if transposed else b"T"
    if n:
        dtrsv(b"L", &form, b"N", &n, <double *>U, &stride, x, &one)


def factor_corner(double[:, ::1] A, int first, int last):
    """Factor A[first:last, first:last], and tell whether it was positive definite."""
    cdef bint definite
    with nogil:
        definite = cholesky(&A[first, first], last - first, A.shape[1])
    return definite


def solve_columns(double[:, ::1] A, int first, int last, int left, int right):
    """A[first:last, left:right] is divided by the transpose of that corner's factor."""
    with nogil:
        while left < right:
            substitute(
                &A[first, first], last - first, A.shape[1], &A[first, left], min(<int>CACHED_COLUMNS, right - left)
            )
            left += CACHED_COLUMNS


def update_rows(double[:, ::1] A, int first, int last, int top, int bottom, bint single):
    """Rows top to bottom of the upper triangle lose those of Y'Y, where Y is rows first to last."""
    cdef int n = <int>A.shape[1]
    if top < bottom:
        with nogil:
            subtract_gram(&A[first, top], last - first, bottom - top, n - top, &A[top, top], n, single)
