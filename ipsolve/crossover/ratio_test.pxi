# Harris's (1973) ratio test, for primal and dual steps alike.

# A quantity that changes more slowly than this never stops a step: it would make a poor pivot.
cdef double SMALLEST_RATE = 1e-7

cdef struct Obstacle:
    int index
    double room, rate


@cython.final
cdef class RatioTest:
    cdef Obstacle* obstacles
    cdef int count
    cdef double limit, tolerance, harris_bound, step

    def __cinit__(self, int size):
        self.obstacles = <Obstacle*> zeroed(size + 1, sizeof(Obstacle))

    def __dealloc__(self):
        free(self.obstacles)

    cdef void begin(self, double limit, double tolerance) noexcept:
        self.count, self.limit, self.harris_bound, self.tolerance = 0, limit, limit, tolerance

    cdef inline void offer(self, int index, double room, double rate) noexcept:
        """First pass: how far a step can reach if each obstacle gives way by the tolerance."""
        if rate > SMALLEST_RATE and room <= self.harris_bound * rate:
            self.harris_bound = min(self.harris_bound, max(room + self.tolerance, self.tolerance / 100) / rate)
            self.obstacles[self.count] = Obstacle(index, room, rate)
            self.count += 1

    cdef int choose(self) noexcept:
        """Second pass: the largest pivot within that bound, or NONE if the limit is within it. Sets `step`."""
        cdef Obstacle obstacle, best = Obstacle(NONE, 0, 0)
        if self.harris_bound < self.limit:
            for obstacle in self.obstacles[: self.count]:
                if obstacle.rate > best.rate and obstacle.room <= self.harris_bound * obstacle.rate:
                    best = obstacle
        self.step = self.limit if best.index == NONE else max(best.room, 0.0) / best.rate
        return best.index
