"""Threads that share the short loops of kernels, which last too little to be handed over through Python.

Within `with Team(threads)`, `share` cuts a range into parts, and whichever thread is free takes the next. The parts do
not depend on who takes them, so results repeat exactly, and a helper that the system leaves waiting is not waited for.
"""

cimport cython

cdef extern from "pythread.h" nogil:  # None of these needs the GIL.
    ctypedef struct Py_tss_t
    ctypedef void* PyThread_type_lock
    enum: WAIT_LOCK
    Py_tss_t* PyThread_tss_alloc()
    int PyThread_tss_create(Py_tss_t* key)
    void* PyThread_tss_get(Py_tss_t* key)
    int PyThread_tss_set(Py_tss_t* key, void* value)
    PyThread_type_lock PyThread_allocate_lock()
    int PyThread_acquire_lock(PyThread_type_lock lock, int wait)
    void PyThread_release_lock(PyThread_type_lock lock)
    void PyThread_free_lock(PyThread_type_lock lock)
    unsigned long PyThread_start_new_thread(void (*function)(void*) noexcept nogil, void* argument)

cdef extern from "flags.h" nogil:
    int read_flag(int* flag)
    int exchange(int* flag, int value)
    int add(int* counter, int change)
    void give_way()

cdef enum:
    MAX_HELPERS = 7  # These loops are bound by memory, so more would not help.
    EAGER_LOOKS = 200_000  # for the last part, which is soon done. Giving way may cost a whole time slice.
    PATIENCE = 1000  # An idle helper gives way this often, for some tenths of a millisecond, and then sleeps.


cdef struct Board:  # The job in hand.
    Job job
    void* context
    Py_ssize_t count
    int parts, untaken, unfinished
    int last  # Helpers take parts from the end, so that each thread tends to meet the data that it had before.
    int threads, started, running, closing
    PyThread_type_lock[MAX_HELPERS] alarms
    int[MAX_HELPERS] asleep


cdef Py_tss_t* current = PyThread_tss_alloc()  # The board of the thread that asks.
if current == NULL or PyThread_tss_create(current):
    raise MemoryError


@cython.final
cdef class Team:
    """Helpers start when they are first needed, and end with the context."""

    cdef Board board
    cdef void* outer

    def __init__(self, threads):
        self.board.threads = min(threads, MAX_HELPERS + 1)

    def __enter__(self):
        self.outer = PyThread_tss_get(current)
        PyThread_tss_set(current, &self.board)

    def __exit__(self, *exception):
        PyThread_tss_set(current, self.outer)
        exchange(&self.board.closing, True)
        while read_flag(&self.board.running):
            wake(&self.board, self.board.started)
            give_way()
        for helper in range(self.board.started):
            PyThread_free_lock(self.board.alarms[helper])


cdef int bands_for(Py_ssize_t entries) noexcept nogil:
    """The parts of a job in which each costs something extra, so that there should be no more of them than threads."""
    cdef Board* board = <Board*>PyThread_tss_get(current) if entries >= LONG_VECTOR else NULL
    return min(board.threads, MAX_BANDS) if board else 1


cdef void share(Job job, void* context, Py_ssize_t count, int parts) noexcept nogil:
    """job(context, start, stop, part) for each of so many parts of range(count). A job must not call `share`."""
    cdef Board* board = <Board*>PyThread_tss_get(current) if parts > 1 else NULL
    cdef int part = 0
    cdef long long looks = 0
    if board == NULL or board.threads == 1:
        for part in range(parts):
            job(context, count * part // parts, count * (part + 1) // parts, part)
        return
    board.job, board.context, board.count = job, context, count
    board.parts = board.unfinished = board.last = parts
    exchange(&board.untaken, parts)
    hire(board, min(board.threads, parts) - 1)
    wake(board, min(board.started, parts - 1))
    while add(&board.untaken, -1) > 0:
        do_part(board, part)
        part += 1
    while read_flag(&board.unfinished):
        looks += 1
        if looks > EAGER_LOOKS:
            give_way()


cdef inline void do_part(Board* board, int part) noexcept nogil:
    board.job(board.context, board.count * part // board.parts, board.count * (part + 1) // board.parts, part)
    add(&board.unfinished, -1)


cdef void hire(Board* board, int helpers) noexcept nogil:
    """If the system refuses a thread, the others do its share."""
    while board.started < helpers:
        board.alarms[board.started] = PyThread_allocate_lock()
        if board.alarms[board.started] == NULL:
            return
        PyThread_acquire_lock(board.alarms[board.started], WAIT_LOCK)
        if PyThread_start_new_thread(assist, board) == <unsigned long>-1:
            PyThread_free_lock(board.alarms[board.started])
            return
        while read_flag(&board.running) == board.started:  # until it has taken its number
            give_way()
        board.started += 1


cdef void wake(Board* board, int helpers) noexcept nogil:
    cdef int helper
    for helper in range(helpers):
        if read_flag(&board.asleep[helper]) and exchange(&board.asleep[helper], False):
            PyThread_release_lock(board.alarms[helper])


cdef void assist(void* context) noexcept nogil:
    cdef Board* board = <Board*>context
    cdef int number = add(&board.running, 1), idle = 0
    while not read_flag(&board.closing):
        if read_flag(&board.untaken) > 0 and add(&board.untaken, -1) > 0:
            do_part(board, add(&board.last, -1) - 1)
            idle = 0
        elif idle < PATIENCE:
            give_way()
            idle += 1
        else:
            exchange(&board.asleep[number], True)
            PyThread_acquire_lock(board.alarms[number], WAIT_LOCK)
            idle = 0
    add(&board.running, -1)
