# Scans and routes in one backward pass: the words that start at a place are weighed just after
# the automaton meets them, so no graph is built.

cdef struct Model:  # all that cuts a text; `user` and `pinned` may be NULL
    const Alphabet* alphabet
    const Machine* lexicon
    const Machine* user
    const Machine* pinned
    bint hmm
    PyObject* split

# Above any real cost, and still safe to add to and shift.
cdef int64_t UNREACHABLE = <int64_t>1 << 54

cdef enum:
    # A choice is `cost << 7 | 127 - length`, so one minimum also settles ties, with no branch.
    CHOICE_SHIFT = 7
    WHOLE_ATOM = 127

cdef struct Ahead:  # the cost of the rest from each of the next places; kept in registers
    int64_t one, two, three, four


cdef inline int64_t choice(int64_t cost, size_t length) noexcept nogil:
    return cost << CHOICE_SHIFT | 127 - length


cdef inline int64_t weigh_words(
    const Machine* machine, const Found* found, Place* place, Ahead ahead, size_t room
) noexcept nogil:
    cdef int64_t best = min(
        min(choice(found.costs[3] + ahead.four, 4), choice(found.costs[2] + ahead.three, 3)),
        min(choice(found.costs[1] + ahead.two, 2), choice(found.costs[0] + ahead.one, 1)),
    )
    cdef uint64_t lengths = short_lengths(found)
    cdef const uint32_t* word = machine.words + found.longer
    cdef size_t length
    if found.longer:
        while True:
            length = word[0] & LENGTH_MASK
            lengths |= length_bit(word[0])
            if length <= room:
                best = min(best, choice((word[0] >> COST_SHIFT) + place[length].rest, length))
            if not word[0] & MORE:
                break
            word += 1
    place.words |= lengths
    return best


cdef void find_route(const Model* model, Work* work) noexcept nogil:
    cdef const Row* rows = model.alphabet.rows
    cdef const Machine* lexicon = model.lexicon
    cdef const Machine* user = model.user
    cdef int64_t atom_cost = model.alphabet.header.atom_cost, best, rest, after_atom = 0
    cdef Place* places = <Place*>work.places.data
    cdef Place* place
    cdef size_t count = work.places.count, at = count, atom = count, limit = count, first
    cdef Ahead ahead = Ahead(0, UNREACHABLE, UNREACHABLE, UNREACHABLE)
    cdef Scan scan, user_scan
    start_scan(&scan)
    start_scan(&user_scan)
    places[count].rest = 0
    while at:
        first = at - min(at, <size_t>BLOCK)
        scan_block(lexicon, places + first, at - first, &scan)
        if user != NULL:
            scan_block(user, places + first, at - first, &user_scan)
        while at > first:
            at -= 1
            place = places + at
            best = weigh_words(lexicon, &scan.found[at - first], place, ahead, limit - at)
            if user != NULL:
                best = min(
                    best, weigh_words(user, &user_scan.found[at - first], place, ahead, limit - at)
                )
            if place.gap != OPEN:
                rest = place.rest = UNREACHABLE
            elif place.words & PINNED:
                rest = after_atom = place.rest = places[place.next].rest
                ahead = Ahead(UNREACHABLE, UNREACHABLE, UNREACHABLE, UNREACHABLE)
                atom = limit = at
            else:
                rest = <int64_t>pick(place.kind == HAN, rows[place.row].single, atom_cost)
                best = min(best, rest + after_atom << CHOICE_SHIFT | WHOLE_ATOM)
                rest = place.rest = best >> CHOICE_SHIFT
                place.next = max(atom, at + 127 - (best & 127))
                if rows[place.row].roles | (place.kind == DIGIT):
                    weigh_numerals(model.alphabet, places, at, atom, limit, count)
                    rest = place.rest
                atom, after_atom = at, rest
            ahead = Ahead(rest, ahead.one, ahead.two, ahead.three)


cdef void weigh_numerals(
    const Alphabet* alphabet, Place* places, size_t start, size_t atom, size_t limit, size_t count
) noexcept nogil:
    cdef size_t first = start + prefix_length(places + start), end
    if places[start].kind == DIGIT:
        if places[atom - 1].kind != DIGIT:
            return
        end = skip_role(alphabet.rows, places, atom, count, MAGNITUDE)
    else:
        end = numeral_end(alphabet.rows, places, first, count)
    if end == first or end > limit:
        return
    if end > atom:
        offer(places, start, end, alphabet.header.numeral_cost)
    if first == start and end < limit and is_date(alphabet.rows, places, start, end):
        offer(places, start, end + 1, alphabet.header.date_cost)


cdef inline void offer(Place* places, size_t start, size_t end, int64_t cost) noexcept nogil:
    cost += places[end].rest
    if cost < places[start].rest or (cost == places[start].rest and end > places[start].next):
        places[start].rest, places[start].next = cost, end
