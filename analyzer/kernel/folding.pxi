# Decodes and folds a text into places.

cdef inline void fill(Place* place, uint32_t code, size_t origin, Character character) noexcept nogil:
    place.code = code
    place.origin = origin
    place.row = character.row
    place.kind = character.kind
    place.gap = OPEN
    place.words = 0


cdef inline size_t fold_regular(
    const Alphabet* alphabet, const void* data, int width, size_t at, size_t length, Place* place
) noexcept nogil:
    """Fold characters while each gives one character. Return where that ends."""
    cdef Alphabet local = alphabet[0]  # no store can change a copy, so it stays in registers
    cdef Character character
    cdef uint32_t code
    while at < length:
        code = PyUnicode_READ(width, data, at)
        character = look_up(&local, code)
        if character.irregular:
            break
        fill(place, character.folded if character.folded else code, at, character)
        prefetch(local.rows + character.row)
        at += 1
        place += 1
    return at


cdef int fold_text(const Alphabet* alphabet, Source source, Work* work) except -1 nogil:
    cdef size_t at = 0, end, count = 0, length = source.length
    cdef uint32_t code, part
    cdef Character character
    reserve(&work.places, length + 1, sizeof(Place))
    cdef Place* places = <Place*>work.places.data
    work.moved = False
    while True:
        if source.width == 2:  # the usual width gets a loop of its own
            end = fold_regular(alphabet, source.data, 2, at, length, places + count)
        else:
            end = fold_regular(alphabet, source.data, source.width, at, length, places + count)
        count += end - at
        if end == length:
            break
        character = look_up(alphabet, PyUnicode_READ(source.width, source.data, end))
        reserve(&work.places, count + (character.folded & 15) + length - end, sizeof(Place))
        places = <Place*>work.places.data
        for part in range(character.folded & 15):
            code = alphabet.expansions[(character.folded >> 4) + part]
            fill(places + count, code, end, look_up(alphabet, code))
            places[count].gap = HARD if part else OPEN
            count += 1
        at, work.moved = end + 1, True
    # The end is an open gap before a space, so looking ahead stops there with no bounds check.
    fill(places + count, 0, length, Character(0, 0, SPACE, 0))
    work.places.count = count
    return 0
