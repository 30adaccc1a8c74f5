# Gives each character its kind in context, and tightens the gaps that may not be cut.

cdef inline bint is_alphanumeric(int kind) noexcept nogil:
    return kind == LETTER or kind == DIGIT


cdef inline void tighten(Place* place, int gap) noexcept nogil:
    place.gap = max(place.gap, gap)


cdef void find_gaps(Source source, Work* work) noexcept nogil:
    cdef Place* places = <Place*>work.places.data
    cdef Place* place
    cdef size_t at, count = work.places.count
    cdef int kind, base = SPACE
    for at in range(count):
        place = places + at
        kind = place.kind
        # One test for a Han character and for the sign after one, which is hard to predict.
        if (1 << HAN | (1 << HAN >> base & 1) << PUNCTUATION) >> kind & 1:
            base = kind
            continue
        if at and extends(place - 1, base, kind):
            place.kind, place.gap = MARK, HARD
            continue
        if kind == MARK or kind == TONE:
            kind = place.kind = PUNCTUATION if kind == MARK else EMOJI
        elif at == 0:
            pass
        elif kind == PUNCTUATION:
            if is_alphanumeric((place - 1).kind):
                tighten_around_sign(source, place)
            elif place.code == (place - 1).code and <Py_UCS4>place.code in "—….-":
                tighten(place, SOFT)
        elif is_alphanumeric(kind):
            if base == LETTER or (place - 1).kind == DIGIT:
                tighten(place, HARD if kind == base else PART)
        elif (kind == SPACE or kind == SYLLABLE) and kind == base:
            tighten(place, SOFT)
        base = kind


cdef inline bint extends(const Place* previous, int base, int kind) noexcept nogil:
    if kind == MARK:
        return base != SPACE
    if kind == FLAG:
        return previous.kind == FLAG
    return base == EMOJI and (kind == TONE or (kind == EMOJI and previous.code == 0x200D))


cdef void tighten_around_sign(Source source, Place* place) noexcept nogil:
    cdef Py_UCS4 sign = place.code
    cdef int left = (place - 1).kind, right = place[1].kind, gap = OPEN
    if left == DIGIT and sign in "%‰":
        tighten(place, PART)
        return
    if not is_alphanumeric(right):
        return
    if left == DIGIT and right == DIGIT:
        if sign in ".:" or groups_thousands(source, place):
            gap = PART
        elif sign == "_":
            gap = SOFT
    elif left == LETTER:
        if sign in "_-.@" or (right == LETTER and sign in "'’&"):
            gap = SOFT
    elif sign in "_-@":
        gap = SOFT
    tighten(place, gap)
    tighten(place + 1, gap)


cdef inline bint groups_thousands(Source source, const Place* sign) noexcept nogil:
    return (
        PyUnicode_READ(source.width, source.data, sign.origin) == ord(",")
        and sign[2].kind == DIGIT and sign[3].kind == DIGIT and sign[4].kind != DIGIT
    )


cdef inline size_t atom_end(const Place* places, size_t start, int level) noexcept nogil:
    cdef size_t end = start + 1
    while places[end].gap > level:
        end += 1
    return end
