# Sparse storage that changes as it is used.

# In a problem scaled to entries near one, anything smaller is rounding.
cdef double NEGLIGIBLE = 1e-14
# Stands in for a listed value that has cancelled, so that zero can mean "not listed".
cdef double PLACEHOLDER = 1e-100

cdef enum:
    NONE = -1

cdef struct Item:
    int index
    double value

cdef struct Extent:
    Py_ssize_t start
    int count, room


@cython.final
cdef class Lists:
    """The rows or the columns of a sparse matrix. A list that outgrows its room moves to the end of the pool."""

    cdef Extent* extents
    cdef Item* pool
    cdef Py_ssize_t used, room
    cdef int size

    def __cinit__(self, int size):
        self.size = size
        self.extents = <Extent*> zeroed(size + 1, sizeof(Extent))

    def __dealloc__(self):
        free(self.extents)
        free(self.pool)

    cdef inline int count(self, int k) noexcept:
        return self.extents[k].count

    cdef inline Item* items(self, int k) noexcept:
        """Valid until any of the lists grows."""
        return self.pool + self.extents[k].start

    cdef void clear(self) noexcept:
        memset(self.extents, 0, self.size * sizeof(Extent))
        self.used = 0

    cdef int reserve(self, int k, int room) except -1:
        cdef Extent* extent = &self.extents[k]
        if room <= extent.room:
            return 0
        if self.used + room > self.room:
            self.pool = <Item*> resized(self.pool, 2 * (self.used + room) * sizeof(Item))
            self.room = 2 * (self.used + room)
        memcpy(self.pool + self.used, self.pool + extent.start, extent.count * sizeof(Item))
        extent.start, extent.room = self.used, room
        self.used += room
        return 0

    cdef inline int append(self, int k, int index, double value) except -1:
        cdef Extent* extent = &self.extents[k]
        if extent.count == extent.room:
            self.reserve(k, 2 * extent.count + 4)
        self.pool[extent.start + extent.count] = Item(index, value)
        extent.count += 1
        return 0

    cdef inline double take(self, int k, int index) noexcept:
        """Remove an item that is there, and return its value."""
        cdef Item* item = self.items(k)
        while item.index != index:
            item += 1
        cdef double value = item.value
        self.extents[k].count -= 1
        item[0] = self.items(k)[self.extents[k].count]
        return value

    cdef int transpose_into(self, Lists other) except -1:
        cdef int k, room
        cdef Item item
        other.clear()
        for k in range(self.size):
            for item in self.items(k)[: self.count(k)]:
                other.extents[item.index].count += 1
        for k in range(other.size):
            room, other.extents[k].count = other.extents[k].count, 0
            other.reserve(k, room)
        for k in range(self.size):
            for item in self.items(k)[: self.count(k)]:
                other.append(item.index, k, item.value)
        return 0


@cython.final
cdef class SparseVector:
    """Dense values, and a list of where they are not zero."""

    cdef double* values
    cdef int* indices
    cdef int count

    def __cinit__(self, int size):
        self.values = <double*> zeroed(size + 1, sizeof(double))
        self.indices = <int*> zeroed(size + 1, sizeof(int))

    def __dealloc__(self):
        free(self.values)
        free(self.indices)

    cdef void clear(self) noexcept:
        cdef int i
        for i in self.indices[: self.count]:
            self.values[i] = 0
        self.count = 0

    cdef inline void add(self, int i, double value) noexcept:
        self.indices[self.count] = i
        self.count += self.values[i] == 0
        value += self.values[i]
        self.values[i] = value if value != 0 else PLACEHOLDER

    cdef void add_list(self, Lists lists, int k, double factor) noexcept:
        cdef Item item
        for item in lists.items(k)[: lists.count(k)]:
            self.add(item.index, factor * item.value)
