# Appends a text's streams to `work.codes`, with no Python object for a token.

cdef int write_characters(Work* work) except -1 nogil:
    cdef const Place* places = <Place*>work.places.data
    cdef size_t at, count = work.places.count
    cdef Unit unit = Unit(0, 0, 0, False)
    # A break stands for at least one character, so each gives at most itself and a space.
    reserve(&work.codes, work.codes.count + 2 * count + 1, 4)
    cdef uint32_t* first = <uint32_t*>work.codes.data + work.codes.count
    cdef uint32_t* out = first
    while next_unit(places, count, &unit):
        if unit.after_break:
            out[0], out[1] = BREAK, ord(" ")
            out += 2
        for at in range(unit.start, unit.term_end):
            out[0] = places[at].code
            out += 1
        out[0] = ord(" ")
        out += 1
    work.codes.count += out - first - (out != first)
    return 0


cdef int write_words(Work* work) except -1 nogil:
    cdef const Place* places = <Place*>work.places.data
    cdef const Span* spans = <Span*>work.spans.data
    cdef size_t number, at, first = work.codes.count, written = first
    cdef uint32_t code
    cdef uint32_t* out
    for number in range(work.spans.count):
        if spans[number].position == DROPPED:
            continue
        reserve(&work.codes, written + LONGEST_TERM + 1, 4)
        out = <uint32_t*>work.codes.data
        for at in range(spans[number].start, min(spans[number].end, spans[number].start + LONGEST_TERM)):
            code = places[at].code
            out[written] = ord("_") if places[at].kind == SPACE or code >> 11 == 0xD800 >> 11 else code
            written += 1
        out[written] = ord(" ")
        written += 1
    work.codes.count = written - (written != first)
    return 0
