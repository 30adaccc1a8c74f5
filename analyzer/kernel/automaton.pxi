# An Aho-Corasick automaton over the reversed words, as a character-wise double array.
#
# Characters get labels by falling frequency, which packs a state's children closely. The child
# of a state is at `base + label`, and is real if its `parent` names that state.

cdef enum:
    ROOT = 0
    DEPTH_SHIFT = 25  # `State.fail` holds the state's depth above the index
    INDEX_MASK = (1 << DEPTH_SHIFT) - 1
    # A word is `cost << COST_SHIFT | MORE | length`. Those of one state stand together, longest
    # first, so the route reads them without following links.
    COST_SHIFT = 8
    MORE = 0x80
    LENGTH_MASK = 0x7F

cdef uint32_t VACANT = 0xFFFFFFFF

cdef struct State:
    uint32_t base
    uint32_t parent
    uint32_t fail
    uint32_t words  # the place of the first in `Machine.words`; 0 for none

cdef struct Sizes:
    uint32_t states
    uint32_t words
    uint32_t labels  # entries in the pages
    uint32_t last_label

cdef struct Machine:
    const State* states
    const uint32_t* words
    const uint32_t* pages
    const uint32_t* labels  # 0: in no word


cdef inline uint32_t label_of(const Machine* machine, uint32_t code) noexcept nogil:
    return machine.labels[machine.pages[code >> 8] + (code & 255)]


cdef inline uint32_t advance(const State* states, uint32_t state, uint32_t label) noexcept nogil:
    cdef uint32_t child
    if label == 0:
        return ROOT
    while True:
        child = states[state].base + label
        if states[child].parent == state:
            return child
        if state == ROOT:
            return ROOT
        state = states[state].fail & INDEX_MASK


cdef inline uint64_t length_bit(uint32_t word) noexcept nogil:
    return <uint64_t>1 << ((word & LENGTH_MASK) - 1)


@cython.final
cdef class Automaton:
    """Reads what `compile_automaton` made, in place, after checking every index that it holds."""

    cdef readonly object data
    cdef const uint8_t[::1] view
    cdef Machine machine

    def __cinit__(self, data):
        cdef Machine* machine = &self.machine
        cdef Sizes sizes
        cdef State state
        cdef size_t at
        cdef bint sound = True
        self.data = data
        self.view = memoryview(data)
        require(<size_t>self.view.shape[0] >= sizeof(Sizes) and <size_t>&self.view[0] % 4 == 0)
        sizes = (<const Sizes*>&self.view[0])[0]
        require(
            <uint64_t>self.view.shape[0] == sizeof(Sizes) + <uint64_t>sizes.states * sizeof(State)
            + 4 * (<uint64_t>sizes.words + PAGES + sizes.labels)
        )
        machine.states = <const State*>(&self.view[0] + sizeof(Sizes))
        machine.words = <const uint32_t*>(machine.states + sizes.states)
        machine.pages = machine.words + sizes.words
        machine.labels = machine.pages + PAGES

        require_pages(machine.pages, sizes.labels)
        for at in range(sizes.labels):
            sound &= machine.labels[at] <= sizes.last_label
        require(sizes.states > 0 and sizes.words > 0 and not machine.words[sizes.words - 1] & MORE)
        for at in range(1, sizes.words):
            sound &= 1 <= machine.words[at] & LENGTH_MASK <= LONGEST_ENTRY
        for at in range(sizes.states):
            state = machine.states[at]
            require(state.fail & INDEX_MASK < sizes.states)
            sound &= <uint64_t>state.base + sizes.last_label < sizes.states
            sound &= state.words < sizes.words
            # Failing always leads nearer the root, so `advance` ends.
            sound &= at == ROOT or (
                machine.states[state.fail & INDEX_MASK].fail >> DEPTH_SHIFT
                < state.fail >> DEPTH_SHIFT
            )
        require(sound)
