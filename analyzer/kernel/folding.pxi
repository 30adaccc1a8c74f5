# Decodes and folds a text into places.

cdef inline void fill(Place* place, uint32_t code, size_t origin, Character character) noexcept nogil:
    place.code = code
    place.origin = origin
    place.row = character.row
    place.kind = character.kind
    place.gap = OPEN
    place.words = 0


cdef int fold_text(const Alphabet* alphabet, Source source, Work* work) except -1 nogil:
    cdef size_t at, count = 0, length = source.length
    cdef uint32_t code, part
    cdef Character character
    reserve(&work.places, length + 1, sizeof(Place))
    cdef Place* places = <Place*>work.places.data
    for at in range(length):
        code = PyUnicode_READ(source.width, source.data, at)
        character = look_up(alphabet, code)
        if not character.irregular:
            fill(places + count, pick(character.folded != 0, character.folded, code), at, character)
            prefetch(alphabet.rows + character.row)
            count += 1
            continue
        reserve(&work.places, count + (character.folded & 15) + length - at, sizeof(Place))
        places = <Place*>work.places.data
        for part in range(character.folded & 15):
            code = alphabet.expansions[(character.folded >> 4) + part]
            fill(places + count, code, at, look_up(alphabet, code))
            places[count].gap = HARD if part else OPEN
            count += 1
    # The end is an open gap before a space, so looking ahead stops there with no bounds check.
    fill(places + count, 0, length, Character(0, 0, SPACE, 0))
    work.places.count = count
    return 0
