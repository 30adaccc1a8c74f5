# Runs an automaton backwards over a block of places.
#
# The table is far larger than the processor's caches, and a plain scan waits for one miss after
# another. But nearly all words are short, and the states of the first four levels depend only on
# the last four characters. So those are found a level at a time for the whole block, with no
# branch, each pass prefetching for the next. A pass keeps only the walks that can go on: about
# one in five after the second level, and one in thirty after the third. The failure links take
# over below the fourth level.

cdef enum:
    BLOCK = 256
    MARGIN = SHALLOW - 1  # a short word may reach this far out of its block

cdef struct Found:  # the words that start at one place
    uint16_t costs[SHALLOW]  # of the short ones, by length

cdef struct Scan:
    uint32_t deep  # the state in which the last block left a long word, or ROOT
    Found found[BLOCK + MARGIN]
    bint has_long  # most blocks have no long word, and `longer` is then not filled
    uint32_t longer[BLOCK]  # where each place's long words are listed

cdef struct Walk:  # a word that is being read backwards
    uint32_t at  # the place that it reads next
    uint32_t state  # the slot that this leads to, if the slot bears that place's label


cdef inline void scan_block(
    const Machine* machine, Place* places, size_t count, size_t beyond, Scan* scan
) noexcept nogil:
    """Fill `scan`, and add to each place's `words`. `beyond` places follow the block."""
    cdef const Slot* slots = machine.slots
    cdef const Slot* firsts = machine.firsts
    cdef const uint32_t* pages = machine.pages
    cdef Found* found = scan.found
    cdef Py_ssize_t size = count + min(beyond, <size_t>MARGIN), at
    cdef size_t live = 0, kept = 0, number, label = 0, state
    cdef uint32_t led_labels[1 + BLOCK + MARGIN]
    cdef uint32_t* labels = led_labels + 1
    cdef uint32_t probes[BLOCK + MARGIN]
    cdef Walk walks[BLOCK + MARGIN]
    cdef Slot slot
    led_labels[0] = 0  # in no word, so every walk ends at the start of the block
    for at in range(size):  # the first level
        slot = firsts[pages[places[at].code >> 8] + (places[at].code & 255)]
        state = probes[at] = base_of(slot) + label
        prefetch(slots + state)
        label = labels[at] = slot >> LABEL_SHIFT
        memset(found + at, 0xFF, sizeof(Found))
        found[at].costs[0] = slot
    for at in range(size - 1):  # the second
        slot = checked(slots[probes[at + 1]], labels[at])
        note_word(slot, places + at, found + at, 1)
        live = walk_on(walks, live, slots, slot, at - 1, labels[at - 1])
    for number in range(live):  # the third
        at = walks[number].at
        slot = checked(slots[walks[number].state], labels[at])
        note_word(slot, places + at, found + at, 2)
        kept = walk_on(walks, kept, slots, slot, at - 1, labels[at - 1])
    scan.has_long = False
    if kept | scan.deep:
        walk_last_level(machine, labels, walks, kept, places, count, scan)


cdef inline void note_word(Slot slot, Place* place, Found* found, int level) noexcept nogil:
    found.costs[level] = slot
    place.words |= <uint64_t>(<uint16_t>slot != NO_WORD) << level


cdef inline size_t walk_on(
    Walk* walks, size_t count, const Slot* slots, Slot slot, uint32_t at, uint32_t label
) noexcept nogil:
    """Append the step from `slot` to the place `at`, if it can be taken. Return the new count."""
    cdef size_t goes_on = has_children(slot) & (label != 0)
    cdef uint32_t state = pick(goes_on, base_of(slot) + label, ROOT)
    prefetch(slots + state)
    walks[count] = Walk(at, state)
    return count + goes_on


cdef void walk_last_level(
    const Machine* machine, const uint32_t* labels, const Walk* walks, size_t live,
    Place* places, size_t count, Scan* scan,
) noexcept nogil:
    """Take the fourth steps, the last place first, and follow the long words that they begin."""
    cdef size_t reached = follow_long_words(machine, labels, places, count, scan)
    cdef Walk walk
    cdef Slot slot
    while live:
        live -= 1
        walk = walks[live]
        slot = checked(machine.slots[walk.state], labels[walk.at])
        note_word(slot, places + walk.at, scan.found + walk.at, SHALLOW - 1)
        if has_children(slot) and walk.at < reached:
            scan.deep = walk.state
            reached = follow_long_words(machine, labels, places, walk.at, scan)


cdef inline size_t follow_long_words(
    const Machine* machine, const uint32_t* labels, Place* places, size_t at, Scan* scan
) noexcept nogil:
    """Read the places before `at` while `scan.deep` stays deep. Return how many are left."""
    cdef uint32_t listed, last_listed = 0
    cdef uint64_t lengths = 0
    while at and scan.deep != ROOT:
        scan.deep = advance(machine.slots, machine.links, scan.deep, labels[at - 1], SHALLOW)
        if scan.deep == ROOT:
            break
        at -= 1
        if not scan.has_long:
            scan.has_long = True
            memset(scan.longer, 0, sizeof(scan.longer))
        listed = scan.longer[at] = machine.links[scan.deep].words
        if listed != last_listed:
            last_listed, lengths = listed, listed_lengths(machine, listed)
        places[at].words |= lengths
    return at


cdef inline uint64_t listed_lengths(const Machine* machine, uint32_t listed) noexcept nogil:
    cdef const uint32_t* word = machine.words + listed
    cdef uint64_t lengths = 0
    if listed:
        while word[0] & MORE:
            lengths |= length_bit(word[0])
            word += 1
        lengths |= length_bit(word[0])
    return lengths
