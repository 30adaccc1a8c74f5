# Walks through the units of a text.

cdef enum:
    BREAK = 124  # |
    LONGEST_TERM = 100

cdef struct Unit:
    size_t start
    size_t term_end
    size_t end  # 0 before the first
    bint after_break


cdef inline bint next_unit(const Place* places, size_t count, Unit* unit) noexcept nogil:
    cdef size_t start = unit.end, end
    cdef bint punctuated = False
    while start < count and places[start].kind < HAN:
        punctuated |= places[start].kind == PUNCTUATION
        start += 1
    if start == count:
        return False
    cdef int kind = places[start].kind
    unit.after_break = start > unit.end > 0 and (
        punctuated or (kind == HAN and places[unit.start].kind == HAN)
    )
    end = start + 1
    if kind != HAN:
        while end < start + LONGEST_TERM and continues(kind, places[end].kind):
            end += 1
    unit.start, unit.term_end = start, end
    while places[end].kind == MARK:
        end += 1
    unit.end = end
    return True


cdef inline bint continues(int kind, int following) noexcept nogil:
    if following == MARK:
        return kind != DIGIT
    return following == kind and is_alphanumeric(kind)
