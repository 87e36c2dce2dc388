cdef double[::1] aligned_zeros(Py_ssize_t size)

# The routines that the kernels call, with the arguments of the reference BLAS and LAPACK.

cdef double (*ddot)(int*, double*, int*, double*, int*) noexcept nogil
cdef void (*dsymv)(char*, int*, double*, double*, int*, double*, int*, double*, double*, int*) noexcept nogil
cdef void (*dtrsv)(char*, char*, char*, int*, double*, int*, double*, int*) noexcept nogil
cdef void (*dsyrk)(char*, char*, int*, int*, double*, double*, int*, double*, double*, int*) noexcept nogil
cdef void (*dgemm)(
    char*, char*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*
) noexcept nogil
cdef void (*dtpqrt)(int*, int*, int*, int*, double*, int*, double*, int*, double*, int*, double*, int*) noexcept nogil
