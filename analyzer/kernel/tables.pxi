# What the kernel knows of each character. `analyzer.engines.layout` writes these bytes.

cdef enum:
    LAST_CODE = 0x10FFFF
    PAGES = 0x1100  # of 256 code points; equal pages are stored once
    WORD_KINDS = 3  # of the HMM

cdef enum:  # roles in a numeral
    NUMERAL = 1
    MAGNITUDE = 2
    PREFIX = 4
    ARABIC = 8

cdef struct Character:  # `row` and `kind` describe what it folds to
    uint32_t folded  # 0: itself. If irregular: its place in `expansions` << 4 | its length
    uint16_t row
    uint8_t kind
    uint8_t irregular

cdef struct Emission:
    uint16_t begin
    uint16_t middle
    uint16_t end

cdef struct Row:
    uint16_t single  # the cost of the character as a word or, if it is not Han, of its atom
    uint16_t roles
    Emission emissions[WORD_KINDS]
    uint16_t padding

cdef struct Transitions:
    uint32_t begin_end
    uint32_t begin_middle
    uint32_t middle_middle

cdef struct Header:
    uint32_t character_count
    uint32_t expansion_count
    uint32_t row_count
    uint32_t numeral_cost
    uint32_t date_cost
    Transitions transitions[WORD_KINDS]

cdef struct Alphabet:
    Header header
    const uint32_t* pages
    const Character* characters
    const uint32_t* expansions
    const Row* rows


cdef inline Character look_up(const Alphabet* alphabet, uint32_t code) noexcept nogil:
    return alphabet.characters[alphabet.pages[code >> 8] + (code & 255)]


cdef int require(bint sound) except -1:
    if not sound:
        raise ValueError("damaged table")
    return 0


cdef int require_pages(const uint32_t* pages, uint64_t item_count) except -1:
    cdef size_t page
    for page in range(PAGES):
        require(<uint64_t>pages[page] + 256 <= item_count)
    return 0


@cython.final
cdef class Tables:
    """Reads the bytes in place, after checking every index that they hold."""

    cdef const uint8_t[::1] data
    cdef Alphabet alphabet

    def __cinit__(self, const uint8_t[::1] data not None):
        cdef Alphabet* alphabet = &self.alphabet
        cdef Header* header = &alphabet.header
        cdef Character character
        cdef size_t at
        self.data = data
        require(<size_t>data.shape[0] >= sizeof(Header) and <size_t>&data[0] % 4 == 0)
        header[0] = (<const Header*>&data[0])[0]
        require(
            <uint64_t>data.shape[0] == sizeof(Header) + 4 * PAGES
            + <uint64_t>header.character_count * sizeof(Character)
            + <uint64_t>header.expansion_count * 4
            + <uint64_t>header.row_count * sizeof(Row)
        )
        alphabet.pages = <const uint32_t*>(&data[0] + sizeof(Header))
        alphabet.characters = <const Character*>(alphabet.pages + PAGES)
        alphabet.expansions = <const uint32_t*>(alphabet.characters + header.character_count)
        alphabet.rows = <const Row*>(alphabet.expansions + header.expansion_count)

        require_pages(alphabet.pages, header.character_count)
        for at in range(header.character_count):
            character = alphabet.characters[at]
            require(character.row < header.row_count and character.kind <= FLAG)
            if character.irregular:
                require((character.folded >> 4) + (character.folded & 15) <= header.expansion_count)
            else:
                require(character.folded <= LAST_CODE)
        for at in range(header.expansion_count):
            require(alphabet.expansions[at] <= LAST_CODE)
        require(max(header.numeral_cost, header.date_cost) <= 0xFFFF)
