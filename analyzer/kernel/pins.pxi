# Marks each pinned word: PINNED on its first place, whose `next` is its end.

cdef void place_pins(const Machine* pinned, Work* work) noexcept nogil:
    cdef Place* places = <Place*>work.places.data
    cdef size_t count = work.places.count, at = count, first
    cdef uint64_t usable
    # Bit n: the gap n + 1 places ahead may end a word. One AND then tries every length at once.
    cdef uint64_t may_end = 1
    cdef Scan scan
    scan.deep = ROOT
    while at:
        first = at - min(at, <size_t>BLOCK)
        scan_block(pinned, places + first, at - first, count - at, &scan)
        while at > first:
            at -= 1
            usable = (places[at].words | (scan.found[at - first].costs[0] != NO_WORD)) & may_end
            places[at].next = at + 1 + highest_bit(usable) if usable and places[at].gap <= SOFT else 0
            may_end = may_end << 1 | (places[at].gap <= SOFT)
    keep_leftmost(places, count)


cdef inline void keep_leftmost(Place* places, size_t count) noexcept nogil:
    cdef size_t at = 0, end
    while at < count:
        end = places[at].next
        if end == 0:
            at += 1
            continue
        places[at].words |= PINNED
        if at:
            open_beside(places + at, places + at - 1, places + at - 1)
        open_beside(places + end, places + end, places + end + 1)
        at = end


cdef inline void open_beside(Place* place, const Place* sign, Place* beyond) noexcept nogil:
    if place.gap == SOFT:
        place.gap = OPEN
        if sign.kind == PUNCTUATION and beyond.gap == SOFT:
            beyond.gap = OPEN
