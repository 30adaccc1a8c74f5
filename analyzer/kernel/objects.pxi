# Makes the lists and tokens that are returned. This holds the GIL.

cdef list make_segments(Source source, const Span* spans, size_t count):
    cdef list segments = PyList_New(count)
    cdef size_t at = 0, some
    if count >= WORTH_SHARING and source.width == 2:
        while at < count:
            some = min(count - at, <size_t>FETCHED_AT_ONCE)
            put_shared_strings(segments, at, source, spans + at, some)
            at += some
        return segments
    for at in range(count):
        segment = source_string(source, spans[at].start, spans[at].end)
        Py_INCREF(segment)
        PyList_SET_ITEM(segments, at, segment)
    return segments


cdef object token_type = Token


cdef inline object make_token(object term, object start, object end, object position):
    token = new_record(<PyTypeObject*>token_type, 4)
    Py_INCREF(term)
    PyTuple_SET_ITEM(token, 0, term)
    Py_INCREF(start)
    PyTuple_SET_ITEM(token, 1, start)
    Py_INCREF(end)
    PyTuple_SET_ITEM(token, 2, end)
    Py_INCREF(position)
    PyTuple_SET_ITEM(token, 3, position)
    return token


cdef list make_tokens(Work* work):
    cdef const Place* places = <Place*>work.places.data
    cdef list tokens = []
    cdef Span span
    cdef size_t at
    cdef int64_t last_end = -1
    end = 0
    for at in range(work.spans.count):
        span = (<Span*>work.spans.data)[at]
        if span.position != DROPPED:
            # A token mostly starts where the last one ended, and can share that number.
            start = end if span.start == last_end else places[span.start].origin
            end, last_end = places[span.end].origin, span.end
            term = folded_string(places + span.start, span.end - span.start)
            tokens.append(make_token(term, start, end, span.position))
    return tokens


cdef list make_units(Work* work):
    cdef const Place* places = <Place*>work.places.data
    cdef list units = []
    cdef Unit unit = Unit(0, 0, 0, False)
    cdef size_t previous_end = 0
    while next_unit(places, work.places.count, &unit):
        if unit.after_break:
            add_unit(units, character_string(BREAK), places + previous_end, places + unit.start)
        term = folded_string(places + unit.start, unit.term_end - unit.start)
        add_unit(units, term, places + unit.start, places + unit.end)
        previous_end = unit.end
    return units


cdef inline int add_unit(list units, object term, const Place* start, const Place* end) except -1:
    units.append(make_token(term, start.origin, max(end.origin, (end - 1).origin + 1), len(units)))
    return 0
