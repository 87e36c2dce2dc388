"""The last pass of a product with Θ."""

cdef enum:
    TILE = 32  # a tile and its mirror image stay in the fastest cache


cdef void add_symmetric_part(
    int n, const double *G, Py_ssize_t ld, const int *rows, const double *r, const double *inverse,
    const double *weights, double *out, int part, int parts
) noexcept nogil:
    """out = weights · (r, inverse, (G + G')/2), for this part's rows. Row a of G lies at rows[a], if given."""
    cdef double of_r = weights[0], of_inverse = weights[1], of_G = weights[2] / 2
    cdef double mirror[TILE * TILE]
    cdef int tiles = (n + TILE - 1) // TILE, down, across, top, left, height, width, a, b
    cdef Py_ssize_t at
    cdef const double *row
    for down in range(tiles * part // parts, tiles * (part + 1) // parts):
        top = down * TILE
        height = min(<int>TILE, n - top)
        for across in range(tiles):
            left = across * TILE
            width = min(<int>TILE, n - left)
            for b in range(width):
                row = G + (rows[left + b] if rows else left + b) * ld + top
                for a in range(height):
                    mirror[a * TILE + b] = row[a]
            for a in range(height):
                row = G + (rows[top + a] if rows else top + a) * ld + left
                at = <Py_ssize_t>(top + a) * n + left
                if of_inverse == 0:
                    for b in range(width):
                        out[at + b] = of_r * r[at + b] + of_G * (row[b] + mirror[a * TILE + b])
                else:
                    for b in range(width):
                        out[at + b] = (
                            of_r * r[at + b] + of_inverse * inverse[at + b] + of_G * (row[b] + mirror[a * TILE + b])
                        )
