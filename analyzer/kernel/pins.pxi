# Marks each pinned word: PINNED on its first place, whose `next` is its end.

cdef void place_pins(const Machine* pinned, Work* work) noexcept nogil:
    cdef Place* places = <Place*>work.places.data
    cdef size_t at, end, count = work.places.count
    cdef uint32_t state = ROOT, previous = ROOT
    cdef uint64_t lengths = 0
    # Bit n: the gap n + 1 places ahead may end a word. One AND then tries every length at once.
    cdef uint64_t may_end = 1
    cdef uint64_t usable
    for at in range(count - 1, -1, -1):
        previous, state = state, advance(pinned.states, state, label_of(pinned, places[at].code))
        if state != previous:
            lengths = lengths_at(pinned, state)
        usable = lengths & may_end if places[at].gap <= SOFT else 0
        places[at].words = lengths & ~<uint64_t>PINNED
        places[at].next = at + 1 + highest_bit(usable) if usable else 0
        may_end = may_end << 1 | (places[at].gap <= SOFT)

    at = 0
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


cdef inline uint64_t lengths_at(const Machine* machine, uint32_t state) noexcept nogil:
    cdef const uint32_t* word = machine.words + machine.states[state].words
    cdef uint64_t lengths = 0
    if word != machine.words:
        while word[0] & MORE:
            lengths |= length_bit(word[0])
            word += 1
        lengths |= length_bit(word[0])
    return lengths


cdef inline void open_beside(Place* place, const Place* sign, Place* beyond) noexcept nogil:
    if place.gap == SOFT:
        place.gap = OPEN
        if sign.kind == PUNCTUATION and beyond.gap == SOFT:
            beyond.gap = OPEN
