# Builds a trie level by level from sorted keys, then freezes it into the double array.

cdef enum:
    # How far back a family seeks the holes that others left. It spares a fifth of a large table.
    LOOK_BACK = 256

cdef struct Key:
    uint32_t* labels  # of the reversed word
    uint32_t length
    uint32_t cost

cdef struct Node:  # in breadth-first order, so that a node's children stand together
    uint32_t first_key
    uint32_t key_end
    uint32_t first_child
    uint32_t child_count
    uint32_t label
    uint32_t depth
    uint32_t base
    uint32_t state


cdef int compare_keys(const void* left, const void* right) noexcept nogil:
    cdef const Key* a = <const Key*>left
    cdef const Key* b = <const Key*>right
    cdef uint32_t at
    for at in range(min(a.length, b.length)):
        if a.labels[at] != b.labels[at]:
            return -1 if a.labels[at] < b.labels[at] else 1
    return <int>a.length - <int>b.length


def compile_automaton(dict costs not None):
    """The bytes of an `Automaton` for words with these costs."""
    cdef Builder builder = Builder()
    builder.read_keys(costs)
    builder.label_keys()
    builder.build_trie()
    builder.place_nodes()
    builder.fill_slots()
    builder.link_states()
    return builder.to_bytes()


cdef int append_zeros(Buffer* buffer, size_t count, size_t item_size) except -1:
    reserve(buffer, buffer.count + count + 1, item_size)
    memset(<char*>buffer.data + buffer.count * item_size, 0, count * item_size)
    buffer.count += count
    return 0


cdef inline void set_bit(Buffer* bits, size_t at) noexcept:
    (<uint64_t*>bits.data)[at // 64] |= <uint64_t>1 << at % 64


cdef inline uint64_t bits_from(const Buffer* bits, size_t at) noexcept:
    cdef const uint64_t* pair = <uint64_t*>bits.data + at // 64
    return pair[0] >> at % 64 | pair[1] << 1 << 63 - at % 64


cdef bytes bytes_of(Buffer* buffer, size_t item_size):
    return (<char*>buffer.data)[:buffer.count * item_size]


@cython.final
@cython.internal
cdef class Builder:
    cdef Buffer text, keys, nodes, taken, bases, slots, links, words, labels, firsts
    cdef uint32_t pages[PAGES]
    cdef uint32_t last_label

    def __dealloc__(self):
        free(self.text.data)
        free(self.keys.data)
        free(self.nodes.data)
        free(self.taken.data)
        free(self.bases.data)
        free(self.slots.data)
        free(self.links.data)
        free(self.words.data)
        free(self.labels.data)
        free(self.firsts.data)

    cdef int read_keys(self, dict costs) except -1:
        """Copy the words, reversed, and count each character in its future label's slot."""
        cdef Source source
        cdef Py_ssize_t at
        cdef uint32_t code
        cdef list entries = list(costs.items())
        cdef size_t total = 0
        for word, cost in entries:
            read_source(word, &source)
            if not (1 <= source.length <= LONGEST_ENTRY and 0 <= cost < NO_WORD):
                raise ValueError(f"cannot compile {word!r} with the cost {cost}")
            total += source.length
        append_zeros(&self.text, total, 4)
        append_zeros(&self.keys, len(entries), sizeof(Key))
        append_zeros(&self.labels, 256, 4)  # the page of characters in no word
        cdef uint32_t* text = <uint32_t*>self.text.data
        cdef Key* key = <Key*>self.keys.data
        for word, cost in entries:
            read_source(word, &source)
            key.labels, key.length, key.cost = text, source.length, cost
            for at in range(source.length):
                code = text[at] = PyUnicode_READ(source.width, source.data, source.length - 1 - at)
                if self.pages[code >> 8] == 0:
                    self.pages[code >> 8] = self.labels.count
                    append_zeros(&self.labels, 256, 4)
                (<uint32_t*>self.labels.data)[self.pages[code >> 8] + (code & 255)] += 1
            text += source.length
            key += 1
        return 0

    cdef int label_keys(self) except -1:
        cdef uint32_t* labels = <uint32_t*>self.labels.data
        cdef uint32_t* text = <uint32_t*>self.text.data
        cdef size_t at
        counted = [(labels[at], at) for at in range(self.labels.count) if labels[at]]
        for _, at in sorted(counted, reverse=True):
            self.last_label += 1
            labels[at] = self.last_label
        for at in range(self.text.count):
            text[at] = labels[self.pages[text[at] >> 8] + (text[at] & 255)]
        qsort(self.keys.data, self.keys.count, sizeof(Key), compare_keys)
        return 0

    cdef int build_trie(self) except -1:
        cdef Key* keys = <Key*>self.keys.data
        cdef Node* nodes
        cdef Node parent
        cdef size_t at = 0
        cdef uint32_t key, first, label
        append_zeros(&self.nodes, 1, sizeof(Node))
        (<Node*>self.nodes.data).key_end = self.keys.count
        while at < self.nodes.count:
            parent = (<Node*>self.nodes.data)[at]
            parent.first_child = self.nodes.count
            key = parent.first_key
            while key < parent.key_end and keys[key].length == parent.depth:
                key += 1
            while key < parent.key_end:
                first, label = key, keys[key].labels[parent.depth]
                while key < parent.key_end and keys[key].labels[parent.depth] == label:
                    key += 1
                append_zeros(&self.nodes, 1, sizeof(Node))
                nodes = <Node*>self.nodes.data
                nodes[self.nodes.count - 1] = Node(first, key, 0, 0, label, parent.depth + 1, 0, 0)
            parent.child_count = self.nodes.count - parent.first_child
            (<Node*>self.nodes.data)[at] = parent
            at += 1
        return 0

    cdef int place_nodes(self) except -1:
        """Place large families first; the many only children then fill the holes."""
        cdef Node* nodes = <Node*>self.nodes.data
        cdef size_t at, floor, last_base = 0
        cdef int size_class
        append_zeros(&self.taken, 1, 8)
        append_zeros(&self.bases, 1, 8)
        set_bit(&self.taken, ROOT)
        set_bit(&self.bases, 0)
        for size_class in range(highest_bit(self.last_label | 1), -1, -1):
            # Within a class the search goes back only a little, which keeps the build linear.
            floor = 0
            for at in range(self.nodes.count):
                if nodes[at].child_count >> size_class == 1:
                    floor = max(floor + LOOK_BACK, <size_t>self.place_family(nodes + at, floor))
                    floor -= LOOK_BACK
                    last_base = max(last_base, nodes[at].base)
        if last_base + self.last_label > INDEX_MASK:
            raise InputError("the word lists are too large to compile: use fewer words")
        append_zeros(&self.slots, last_base + self.last_label + 1, sizeof(Slot))
        append_zeros(&self.links, self.slots.count, sizeof(Links))
        return 0

    cdef Py_ssize_t place_family(self, Node* parent, size_t floor) except -1:
        """Put the first child at `floor` or later. Tries 64 places at a time."""
        cdef Node* children = <Node*>self.nodes.data + parent.first_child
        cdef size_t lowest = max(floor, children[0].label)
        cdef size_t base = lowest - children[0].label, child
        cdef uint64_t fits
        while True:
            if (base + self.last_label) // 64 + 3 > self.taken.count:
                append_zeros(&self.taken, self.last_label // 64 + 64, 8)
                append_zeros(&self.bases, self.last_label // 64 + 64, 8)
                continue
            fits = ~bits_from(&self.bases, base)
            for child in range(parent.child_count):
                fits &= ~bits_from(&self.taken, base + children[child].label)
                if not fits:
                    break
            if fits:
                break
            base += 64
        parent.base = base + lowest_bit(fits)
        set_bit(&self.bases, parent.base)
        for child in range(parent.child_count):
            children[child].state = parent.base + children[child].label
            set_bit(&self.taken, children[child].state)
        return children[0].state

    cdef int fill_slots(self) except -1:
        cdef Slot* slots = <Slot*>self.slots.data
        cdef Node* node
        cdef size_t at
        cdef uint64_t label
        for at in range(self.slots.count):
            slots[at] = make_slot(VACANT, 0, NO_WORD)
        slots[ROOT] = make_slot(VACANT, (<Node*>self.nodes.data).base, NO_WORD)
        for at in range(1, self.nodes.count):
            node = <Node*>self.nodes.data + at
            slots[node.state] = make_slot(node.label, node.base, self.cost_of(node))
        append_zeros(&self.firsts, self.labels.count, sizeof(Slot))
        for at in range(self.labels.count):
            label = (<uint32_t*>self.labels.data)[at]
            (<Slot*>self.firsts.data)[at] = (
                label << LABEL_SHIFT | checked(slots[base_of(slots[ROOT]) + label], label)
            )
        return 0

    cdef uint32_t cost_of(self, Node* node) noexcept:
        cdef Key* key = <Key*>self.keys.data + node.first_key
        return key.cost if key.length == node.depth else NO_WORD

    cdef int link_states(self) except -1:
        cdef Node* nodes = <Node*>self.nodes.data
        cdef Links* links = <Links*>self.links.data
        cdef Node* child
        cdef size_t at, number
        cdef uint32_t fail
        for at in range(1, self.links.count):
            links[at].fail = 1 << DEPTH_SHIFT  # a vacant slot must pass validation too
        append_zeros(&self.words, 1, 4)
        for at in range(1, self.nodes.count):
            for number in range(nodes[at].child_count):
                child = nodes + nodes[at].first_child + number
                fail = links[nodes[at].state].fail & INDEX_MASK
                fail = advance(<Slot*>self.slots.data, links, fail, child.label, 0)
                links[child.state].fail = child.depth << DEPTH_SHIFT | fail
                links[child.state].words = self.list_words(child, links[fail].words)
        return 0

    cdef int64_t list_words(self, Node* node, uint32_t shorter) except -1:
        """Where the node's long words are: its own, if it ends one, then those it fails to."""
        cdef uint32_t first = self.words.count, last = first
        if node.depth <= SHALLOW or self.cost_of(node) == NO_WORD:
            return shorter
        reserve(&self.words, first + LONGEST_ENTRY, 4)
        cdef uint32_t* words = <uint32_t*>self.words.data
        words[first] = self.cost_of(node) << COST_SHIFT | (MORE if shorter else 0) | node.depth
        while words[last] & MORE:
            words[last + 1] = words[shorter + last - first]
            last += 1
        self.words.count = last + 1
        return first

    cdef bytes to_bytes(self):
        cdef Sizes sizes = Sizes(
            self.slots.count, self.words.count, self.firsts.count, self.last_label
        )
        return b"".join([
            (<char*>&sizes)[:sizeof(Sizes)],
            bytes_of(&self.slots, sizeof(Slot)),
            bytes_of(&self.firsts, sizeof(Slot)),
            bytes_of(&self.links, sizeof(Links)),
            bytes_of(&self.words, 4),
            (<char*>self.pages)[:4 * PAGES],
        ])
