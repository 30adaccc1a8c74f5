# Scans and routes in one backward pass: the words that start at a place are weighed as the
# automaton meets them, so no graph is built.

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


cdef inline int64_t weigh_words(
    const Machine* machine, uint32_t state, Place* place, size_t room, int64_t best
) noexcept nogil:
    cdef const uint32_t* word = machine.words + machine.states[state].words
    cdef uint64_t lengths = 0
    cdef size_t length
    cdef int64_t choice
    if word == machine.words:
        return best
    while True:
        length = word[0] & LENGTH_MASK
        lengths |= length_bit(word[0])
        if length <= room:
            choice = ((word[0] >> COST_SHIFT) + place[length].rest) << CHOICE_SHIFT | (127 - length)
            best = min(best, choice)
        if not word[0] & MORE:
            place.words |= lengths & ~<uint64_t>PINNED
            return best
        word += 1


cdef void find_route(const Model* model, Work* work) noexcept nogil:
    cdef Machine lexicon = model.lexicon[0]
    cdef const Machine* user = model.user
    cdef const Row* rows = model.alphabet.rows
    cdef int64_t atom_cost = model.alphabet.header.atom_cost, best
    cdef Place* places = <Place*>work.places.data
    cdef Place* place
    cdef size_t at, count = work.places.count, atom = count, limit = count
    cdef uint32_t state = ROOT, user_state = ROOT
    places[count].rest = 0
    for at in range(count - 1, -1, -1):
        place = places + at
        best = rows[place.row].single if place.kind == HAN else atom_cost
        best = (best + places[atom].rest) << CHOICE_SHIFT | WHOLE_ATOM
        state = advance(lexicon.states, state, label_of(&lexicon, place.code))
        best = weigh_words(&lexicon, state, place, limit - at, best)
        if user != NULL:
            user_state = advance(user.states, user_state, label_of(user, place.code))
            best = weigh_words(user, user_state, place, limit - at, best)
        if place.gap != OPEN:
            place.rest = UNREACHABLE
            continue
        if place.words & PINNED:
            place.rest = places[place.next].rest
            limit = at
        else:
            place.rest = best >> CHOICE_SHIFT
            place.next = atom if best & 127 == WHOLE_ATOM else at + 127 - (best & 127)
            if rows[place.row].roles or place.kind == DIGIT:
                weigh_numerals(model.alphabet, places, at, atom, limit, count)
        atom = at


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
