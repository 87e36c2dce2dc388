# C memory, with a MemoryError in place of NULL.

from libc.stdlib cimport calloc, realloc


cdef inline void* resized(void* block, size_t size) except NULL:
    block = realloc(block, size or 1)
    if block == NULL:
        raise MemoryError
    return block


cdef inline void* zeroed(size_t count, size_t size) except NULL:
    cdef void* block = calloc(count or 1, size)
    if block == NULL:
        raise MemoryError
    return block
