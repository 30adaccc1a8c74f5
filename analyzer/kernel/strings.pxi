# Makes strings. Common words come again and again, so theirs are made once and shared.
#
# A string of up to three characters has one slot, found from its characters. A single character
# has a slot to itself; the others compete. Reading a slot and its string can miss the processor's
# cache twice, which is slower than making a string. So only long texts share their words: they
# have enough segments to fetch many at once.

cdef enum:
    LONGEST_SHARED = 3
    SHARED_BITS = 14
    # Only one miss in this many takes a slot over, so that rare words seldom push out common ones.
    MISSES_TO_REPLACE = 8
    WORTH_SHARING = 12  # segments in a text
    FETCHED_AT_ONCE = 64

cdef struct Shared:
    uint64_t key
    PyObject* string

cdef Shared shared_strings[0x10000 + (1 << SHARED_BITS)]  # the GIL guards these two
cdef uint32_t misses = 0


cdef inline uint64_t key_of(
    uint64_t first, uint64_t middle, uint64_t last, uint64_t length
) noexcept:
    """Tell apart all strings of up to three characters of 16 bits."""
    return first | middle << 16 | last << 32 | length << 48


cdef inline Shared* slot_of(uint64_t key) noexcept:
    cdef uint64_t hashed = key * <uint64_t>0x9E3779B97F4A7C15 >> 64 - SHARED_BITS
    return shared_strings + pick(key >> 48 == 1, key & 0xFFFF, 0x10000 + hashed)


cdef inline object short_string(uint16_t first, uint16_t middle, uint16_t last, size_t length):
    made = PyUnicode_New(length, first | middle | last)
    cdef int width = PyUnicode_KIND(made)
    cdef void* data = PyUnicode_DATA(made)
    PyUnicode_WRITE(width, data, 0, first)
    PyUnicode_WRITE(width, data, length // 2, middle)
    PyUnicode_WRITE(width, data, length - 1, last)
    return made


cdef object make_and_share(uint64_t key, Shared* slot):
    global misses
    made = short_string(key, key >> 16, key >> 32, key >> 48)
    misses += 1
    if slot.string == NULL or misses % MISSES_TO_REPLACE == 0:
        Py_XDECREF(slot.string)
        Py_INCREF(made)
        slot.key, slot.string = key, <PyObject*>made
    return made


cdef inline object character_string(uint32_t code):
    if code > 0xFFFF:
        return PyUnicode_FromOrdinal(code)
    if shared_strings[code].string == NULL:
        return make_and_share(key_of(code, code, code, 1), shared_strings + code)
    return <object>shared_strings[code].string


cdef inline object source_string(Source source, size_t start, size_t end):
    cdef const uint16_t* codes = <const uint16_t*>source.data
    if end - start == 1:
        return character_string(PyUnicode_READ(source.width, source.data, start))
    if source.width == 2 and 0 < end - start <= LONGEST_SHARED:
        return short_string(codes[start], codes[(start + end) // 2], codes[end - 1], end - start)
    return PyUnicode_FromKindAndData(
        source.width, <const char*>source.data + start * source.width, end - start
    )


cdef int put_shared_strings(
    list segments, size_t first, Source source, const Span* spans, size_t count
) except -1:
    """Fill `count` places of the list, at most FETCHED_AT_ONCE. The source's width must be 2."""
    cdef const uint16_t* codes = <const uint16_t*>source.data
    cdef uint64_t keys[FETCHED_AT_ONCE]
    cdef Shared* slots[FETCHED_AT_ONCE]
    cdef size_t at, start, end, length
    for at in range(count):
        start, end = spans[at].start, spans[at].end
        length = 1 + min(end - start - 1, <size_t>LONGEST_SHARED)  # never 0, as in an empty slot
        keys[at] = key_of(codes[start], codes[(start + end) // 2], codes[end - 1], length)
        slots[at] = slot_of(keys[at])
        prefetch(slots[at])
    for at in range(count):
        prefetch(slots[at].string)
    for at in range(count):
        if slots[at].key == keys[at]:
            segment = <object>slots[at].string
        elif keys[at] >> 48 <= LONGEST_SHARED:
            segment = make_and_share(keys[at], slots[at])
        else:
            segment = source_string(source, spans[at].start, spans[at].end)
        Py_INCREF(segment)
        PyList_SET_ITEM(segments, first + at, segment)
    return 0


cdef object folded_string(const Place* places, size_t count):
    cdef uint32_t bits = 0
    cdef size_t at
    if count == 1:
        return character_string(places.code)
    for at in range(count):
        bits |= places[at].code
    made = PyUnicode_New(count, min(bits, LAST_CODE))
    cdef int width = PyUnicode_KIND(made)
    cdef void* out = PyUnicode_DATA(made)
    for at in range(count):
        PyUnicode_WRITE(width, out, at, places[at].code)
    return made
