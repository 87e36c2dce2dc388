# The factors of one small cone's Θ, found from a square root of it. Forming Θ would lose its least eigenvalue.

cdef enum:
    WIDEST = 8  # members of a cone


cdef inline double* write_triangle(int size, double* root, double shift, double* diagonal, double* out) noexcept nogil:
    """With root'root + shift · I = U'DU for a unit upper triangle U, write D, and U⁻¹ by rows. Returns out's end.

    The root is square, by columns, and is overwritten. This is modified Gram-Schmidt on the root with √shift · I
    below it, and the same operations turn I into U⁻¹.
    """
    cdef double[WIDEST][WIDEST] inverse  # by columns
    cdef double* column
    cdef double* later
    cdef double square, overlap
    cdef int a, b, k
    for a in range(size):
        for k in range(size):
            inverse[a][k] = a == k
    for a in range(size):
        column, square = root + size * a, 0
        for k in range(size):
            square += column[k] * column[k] + shift * inverse[a][k] * inverse[a][k]
        diagonal[a] = square
        for b in range(a + 1, size):
            later, overlap = root + size * b, 0
            for k in range(size):
                overlap += column[k] * later[k] + shift * inverse[a][k] * inverse[b][k]
            overlap /= square
            for k in range(size):
                later[k] -= overlap * column[k]
                inverse[b][k] -= overlap * inverse[a][k]
    for a in range(size):
        for b in range(a, size):
            out[0] = inverse[b][a]
            out += 1
    return out
