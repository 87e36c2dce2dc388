# A hash table that numbers names in the order of their first appearance.

cdef struct Slot:
    uint32_t hash
    int number  # -1 in an empty slot

# Python's hash differs from run to run, so no file can be made to collide. The numbering does not depend on it.
cdef uint64_t HASH_SEED = <uint64_t><int64_t>hash(b"names")
cdef uint64_t HASH_MULTIPLIER = 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio


cdef inline uint32_t hash_of(Word word) noexcept:
    cdef uint64_t mixed = HASH_SEED, chunk = 0
    cdef Py_ssize_t k = 0
    while k + 8 <= word.size:
        memcpy(&chunk, word.start + k, 8)
        mixed = (mixed ^ chunk) * HASH_MULTIPLIER
        mixed ^= mixed >> 32
        k += 8
    chunk = 0
    while k < word.size:
        chunk = chunk << 8 | word.start[k]
        k += 1
    mixed = (mixed ^ chunk) * HASH_MULTIPLIER
    return ((mixed ^ mixed >> 32) * HASH_MULTIPLIER) >> 32


@cython.final
cdef class Names:
    cdef Records letters  # each name, and a newline after it
    cdef Records starts  # where each name begins in letters, and where the next will
    cdef Records slots  # open addressing; a power of two of them, at most half in use
    cdef int count

    def __cinit__(self):
        self.letters = Records(1)
        self.starts = Records(sizeof(int))
        (<int*>self.starts.add())[0] = 0
        self.slots = empty_slots(64)

    cdef inline Word name(self, int number) noexcept:
        cdef const int* starts = <int*>self.starts.data
        cdef Cursor letters = <Cursor>self.letters.data
        return between(letters + starts[number], letters + starts[number + 1] - 1)

    cdef inline Slot* slot_of(self, Word word, uint32_t hashed) noexcept:
        cdef Slot* slots = <Slot*>self.slots.data
        cdef size_t mask = self.slots.count - 1, k = hashed & mask
        while slots[k].number >= 0 and not (slots[k].hash == hashed and same_words(self.name(slots[k].number), word)):
            k = (k + 1) & mask
        return slots + k

    cdef inline int find(self, Word word) noexcept:
        """The name's number, or -1."""
        return self.slot_of(word, hash_of(word)).number

    cdef int intern(self, Word word) except -1:
        """The name's number: the next free one if the name is new."""
        cdef uint32_t hashed = hash_of(word)
        cdef Slot* slot = self.slot_of(word, hashed)
        if slot.number >= 0:
            return slot.number
        slot.hash, slot.number = hashed, self.count
        self.append(word)
        if 2 * <Py_ssize_t>self.count > self.slots.count:
            self.rehash()
        return self.count - 1

    cdef int append(self, Word word) except -1:
        """List a name without making it findable."""
        cdef char* copy = <char*>self.letters.add(word.size + 1)
        memcpy(copy, word.start, word.size)
        copy[word.size] = c'\n'
        (<int*>self.starts.add())[0] = self.letters.count
        self.count += 1
        return 0

    cdef int rehash(self) except -1:
        cdef Records smaller = self.slots
        cdef Slot slot
        self.slots = empty_slots(2 * smaller.count)
        for slot in (<Slot*>smaller.data)[:smaller.count]:
            if slot.number >= 0:
                self.slot_of(Word(NULL, -1), slot.hash)[0] = slot  # No name has this size, so the slot is an empty one.
        return 0

    cdef bytes lines(self):
        """All names, each ended by a newline."""
        return self.letters.data[:self.letters.count] if self.count else b""


cdef Records empty_slots(Py_ssize_t count):
    cdef Records slots = Records(sizeof(Slot))
    memset(slots.add(count), 0xFF, count * sizeof(Slot))
    return slots
