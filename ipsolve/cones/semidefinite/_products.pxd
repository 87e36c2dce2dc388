cdef void add_symmetric_part(
    int n, const double *G, Py_ssize_t ld, const int *rows, const double *r, const double *inverse,
    const double *weights, double *out, int part, int parts
) noexcept nogil


cdef inline int column_share(int n, int part, int parts) noexcept nogil:
    """Where a part's share of n columns begins: at a whole vector register."""
    return n if part == parts else n * part // parts // 8 * 8
