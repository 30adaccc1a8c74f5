# Finds the numeral, and the date, that begin at a place.

cdef enum:
    LONGEST_NUMERAL = 12


cdef inline size_t skip_role(
    const Row* rows, const Place* places, size_t start, size_t count, int role
) noexcept nogil:
    cdef size_t end = start, limit = min(count, start + LONGEST_NUMERAL)
    while end < limit and rows[places[end].row].roles & role:
        end += 1
    return end


cdef inline size_t prefix_length(const Place* place) noexcept nogil:
    if place.code == ord("第"):
        return 1
    if place.code == ord("百") and place[1].code == ord("分") and place[2].code == ord("之"):
        return 3
    return 0


cdef inline size_t numeral_end(
    const Row* rows, const Place* places, size_t first, size_t count
) noexcept nogil:
    cdef size_t end = skip_role(rows, places, first, count, NUMERAL), fraction
    if places[end].code == ord("点") and end > first:
        fraction = skip_role(rows, places, end + 1, count, NUMERAL)
        if fraction > end + 1:
            return fraction
    return end


cdef inline bint is_date(const Row* rows, const Place* places, size_t start, size_t end) noexcept nogil:
    cdef Py_UCS4 unit = places[end].code
    if rows[places[end - 1].row].roles & MAGNITUDE:
        return False
    return end - start == 4 if unit == "年" else unit in "月日" and end - start <= 3
