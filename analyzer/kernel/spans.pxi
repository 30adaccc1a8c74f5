# Appends the segments of a mode to `work.spans`.

cdef inline bint is_word(const Place* places, size_t start, size_t end) noexcept nogil:
    cdef size_t at
    cdef bint found = (places[start].kind >= HAN) | (places[start].words & PINNED)
    if end - start > 1 and not found:
        for at in range(start + 1, end):
            found |= places[at].kind >= HAN
    return found


cdef inline void add_span(Work* work, size_t start, size_t end, int32_t position) noexcept nogil:
    (<Span*>work.spans.data)[work.spans.count] = Span(start, end, position)
    work.spans.count += 1


cdef inline int list_words(Work* work) except -1 nogil:
    """Append the spans of exact mode, for a caller that does not read their positions."""
    cdef const Place* places = <Place*>work.places.data
    cdef size_t start = 0, count = work.places.count
    reserve(&work.spans, work.spans.count + count, sizeof(Span))
    cdef Span* span = <Span*>work.spans.data + work.spans.count
    while start < count:
        span.start = start
        start = span.end = places[start].next
        span += 1
    work.spans.count = span - <Span*>work.spans.data
    return 0


cdef int find_spans(Work* work, int mode) except -1 nogil:
    cdef const Place* places = <Place*>work.places.data
    cdef size_t start = 0, end, at, reach, count = work.places.count
    cdef int32_t position = 0, own_position
    cdef bint kept
    reserve(&work.spans, work.spans.count + count, sizeof(Span))
    while start < count:
        end = places[start].next
        kept = is_word(places, start, end)
        own_position = position if kept else DROPPED
        if mode == EXACT:
            add_span(work, start, end, own_position)
        elif (end - start <= 2) & (max(places[start].kind, places[end - 1].kind) <= HAN) & (
            (places[start].words >> (end - start & 3) == 0)
            & ((mode == SEARCH) | (places[end - 1].words >> 1 == 0))
        ):
            # The usual word: it holds no other, has no letter or digit, and none reaches out of it.
            reserve(&work.spans, work.spans.count + 1, sizeof(Span))
            add_span(work, start, end, own_position)
        else:
            reach = count if mode == FULL else end
            add_spans_at(work, start, end, reach, position, own_position)
            for at in range(start + 1, end):
                add_spans_at(work, at, 0, reach, position, own_position)
        position += kept
        start = end
    return 0


cdef inline uint64_t compounds(
    const Place* places, size_t count, size_t start, size_t end, uint64_t longer
) noexcept nogil:
    """Of the words `longer` than the exact word `start:end`, keep those that end with one."""
    cdef uint64_t kept = 0
    # Only a damaged table has words that go past `count`.
    while end - start < LONGEST_ENTRY and longer >> end - start and end < count:
        end = places[end].next
        if end - start <= LONGEST_ENTRY:
            kept |= longer & <uint64_t>1 << end - start - 1
    return kept


cdef inline int add_spans_at(
    Work* work, size_t start, size_t word_end, size_t reach, int32_t position, int32_t own_position
) except -1 nogil:
    """The segments that start at one place, longest first. `word_end` is 0 inside a word."""
    cdef const Place* places = <Place*>work.places.data
    cdef uint64_t listed = 0, within, sure = 0, bit
    cdef size_t end
    reserve(&work.spans, work.spans.count + LONGEST_ENTRY + 3, sizeof(Span))
    if places[start].gap <= SOFT:
        listed = places[start].words & ~<uint64_t>PINNED
        if reach - start < LONGEST_ENTRY:
            within = listed & (<uint64_t>1 << reach - start) - 1
            if word_end:
                within |= compounds(places, work.places.count, start, word_end, listed ^ within)
            listed = within
    if is_alphanumeric(places[start].kind) or word_end > start + LONGEST_ENTRY:
        sure = add_code_spans(work, start, word_end, position, own_position)
    elif word_end:
        sure = <uint64_t>1 << word_end - start - 1
    listed |= sure
    while listed:
        end = start + 1 + highest_bit(listed)
        bit = <uint64_t>1 << end - start - 1
        listed ^= bit
        if places[end].gap <= SOFT or sure & bit:
            add_span(work, start, end, own_position if end == word_end else position)
    return 0


cdef uint64_t add_code_spans(
    Work* work, size_t start, size_t word_end, int32_t position, int32_t own_position
) noexcept nogil:
    """Of the exact word and the parts of a code, add the long ones. Return the others' lengths."""
    cdef const Place* places = <Place*>work.places.data
    cdef uint64_t lengths = 0
    cdef size_t end, longer = 0, number
    cdef size_t ends[3]  # longest first
    ends[0], ends[1], ends[2] = word_end, 0, 0
    if is_alphanumeric(places[start].kind):
        if places[start].gap <= SOFT:
            ends[1] = atom_end(places, start, SOFT)
        if places[start].gap <= PART:
            ends[2] = atom_end(places, start, PART)
    for number in range(3):
        end = ends[number]
        if end > start + LONGEST_ENTRY:
            if end != longer:
                add_span(work, start, end, own_position if end == word_end else position)
                longer = end
        elif end:
            lengths |= <uint64_t>1 << end - start - 1
    return lengths


cdef void address_source(Work* work, size_t first) noexcept nogil:
    """Turn the spans from `first` on into offsets of the caller's text."""
    cdef const Place* places = <Place*>work.places.data
    cdef Span* spans = <Span*>work.spans.data
    cdef size_t at
    for at in range(first, work.spans.count):
        spans[at].start = places[spans[at].start].origin
        spans[at].end = places[spans[at].end].origin
