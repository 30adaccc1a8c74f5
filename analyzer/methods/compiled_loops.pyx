# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The hot loops of the trained methods. portable_loops says what each does."""

from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t

import numpy as np

cdef uint64_t MULTIPLIER = 0x9E3779B97F4A7C15ULL
cdef uint64_t ENDS_A_WORD = 1ULL << 63


cdef inline uint64_t edge(Py_ssize_t parent, Py_UCS4 character) noexcept:
    """Never 0, which marks a free cell. The root is -1."""
    return <uint64_t>(parent + 2) << 21 | <uint64_t>character


cdef class WordSet:
    """A trie in one hash table: a node is the number of the cell that holds the edge to it."""

    cdef uint64_t[::1] cells
    cdef int bits

    def __cinit__(self, words):
        cdef str word
        cdef Py_UCS4 character
        cdef Py_ssize_t node
        cdef uint64_t key
        self.bits = (sum(map(len, words)) * 5 // 4 + 1).bit_length()
        self.cells = np.zeros(1 << self.bits, np.uint64)
        for word in words:
            node = -1
            for character in word:
                key = edge(node, character)
                node = self.find(key)
                self.cells[node] |= key
            if len(word) > 1:
                self.cells[node] |= ENDS_A_WORD

    cdef inline Py_ssize_t find(self, uint64_t key) noexcept:
        """The cell that holds the key, or else the free one that would."""
        cdef Py_ssize_t cell = (key * MULTIPLIER) >> (64 - self.bits)
        while self.cells[cell] and self.cells[cell] & ~ENDS_A_WORD != key:
            cell = (cell + 1) & (self.cells.shape[0] - 1)
        return cell

    def mark(self, str text not None, uint32_t[:, ::1] lengths not None):
        cdef Py_ssize_t size = len(text), start, last, inside, node
        cdef uint32_t length
        if lengths.shape[0] != 3 or lengths.shape[1] != size:
            raise ValueError("lengths must be three rows as long as the text")
        for start in range(size):
            node = -1
            for last in range(start, size):
                node = self.find(edge(node, text[last]))
                if not self.cells[node]:
                    break
                if self.cells[node] & ENDS_A_WORD:
                    length = last + 1 - start
                    lengths[0, start] = max(lengths[0, start], length)
                    lengths[2, last] = max(lengths[2, last], length)
                    for inside in range(start + 1, last):
                        lengths[1, inside] = max(lengths[1, inside], length)


def feature_slots(const uint32_t[:, ::1] columns not None,
                  const int32_t[:, :, ::1] templates not None):
    cdef Py_ssize_t size = columns.shape[1], place, template, part, column, source
    cdef uint64_t hashed, value
    result = np.empty((size, templates.shape[0]), np.uint32)
    cdef uint32_t[:, ::1] slots = result
    with nogil:
        for place in range(size):
            for template in range(templates.shape[0]):
                hashed = (template + 1) * MULTIPLIER
                for part in range(templates.shape[1]):
                    column = templates[template, part, 0]
                    if not 0 <= column < columns.shape[0]:
                        break
                    source = place + templates[template, part, 1]
                    value = columns[column, source] if 0 <= source < size else 0
                    hashed = (hashed ^ (hashed >> 29) ^ value) * MULTIPLIER
                slots[place, template] = hashed >> 42 << 2
    return result


def sum_weights(const uint32_t[:, ::1] slots not None, const int16_t[::1] weights not None,
                Py_ssize_t labels):
    cdef Py_ssize_t place, feature, label, slot
    result = np.zeros((slots.shape[0], labels), np.int64)
    cdef int64_t[:, ::1] scores = result
    with nogil:
        for place in range(slots.shape[0]):
            for feature in range(slots.shape[1]):
                slot = slots[place, feature]
                if slot + labels > weights.shape[0]:
                    raise IndexError("a slot lies outside the weights")
                for label in range(labels):
                    scores[place, label] += weights[slot + label]
    return result


def viterbi(const int64_t[:, ::1] scores not None, const int64_t[:, ::1] transitions not None):
    cdef Py_ssize_t size = scores.shape[0], labels = scores.shape[1], place, label, before, chosen
    cdef int64_t best, arrival
    if not 0 < labels == transitions.shape[0] == transitions.shape[1]:
        raise ValueError("transitions must have a row and a column for each label")
    result = np.zeros(size, np.int32)
    if not size:
        return result
    cdef int32_t[::1] path = result
    cdef int64_t[:, ::1] sums = np.array(scores)
    cdef int32_t[:, ::1] came_from = np.empty((size, labels), np.int32)
    with nogil:
        for place in range(1, size):
            for label in range(labels):
                chosen, best = 0, sums[place - 1, 0] + transitions[0, label]
                for before in range(1, labels):
                    arrival = sums[place - 1, before] + transitions[before, label]
                    if arrival > best:
                        chosen, best = before, arrival
                sums[place, label] += best
                came_from[place, label] = chosen
        for label in range(1, labels):
            if sums[size - 1, label] > sums[size - 1, path[size - 1]]:
                path[size - 1] = label
        for place in range(size - 1, 0, -1):
            path[place - 1] = came_from[place, path[place]]
    return result
