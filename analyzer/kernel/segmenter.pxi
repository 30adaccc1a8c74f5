# Lets a trained method choose the words in place of the route, within what the gaps allow.

cdef int ask_segmenter(PyObject* split, Work* work) except -1 with gil:
    cdef Place* places = <Place*>work.places.data
    cdef Py_ssize_t at, end, count = work.places.count
    cdef uint8_t[::1] gaps = bytearray(count + 1)
    for at in range(1, count):
        gaps[at] = places[at].gap
        if gaps[at] == OPEN and (places[at - 1].kind == SPACE or places[at].kind == SPACE):
            gaps[at] = CUT
    for at in range(count):
        if places[at].words & PINNED:
            memset(&gaps[at], HARD, places[at].next - at)
            gaps[at] = gaps[places[at].next] = CUT
    gaps[0] = gaps[count] = CUT

    for end in (<object>split)(folded_string(places, count), bytes(gaps)):
        if 0 < end < count and gaps[end] == OPEN:
            gaps[end] = CUT
    end = count
    for at in range(count - 1, -1, -1):
        if gaps[at] == CUT:
            places[at].next, end = end, at
    return 0
