"""Parses the lines of a word list: `word [count] [tag]`, and the other forms that people keep.

A word may hold spaces, so rules decide where it ends; docs/files.md lists them. Where a line can
be read in two ways, the habit of the file's first lines decides, and a warning says so.
"""

from __future__ import annotations

import re
from collections import Counter

from analyzer.entries import LexiconEntry
from analyzer.errors import InputError
from analyzer.reading.notices import warn
from analyzer.reading.pinyin_columns import split_pinyin

# The finer tags for nouns of ICTCLAS and HanLP, less those that are also usual abbreviations.
_NAME_TAGS = (
    "n|n[rstwxz]|nr(?:[tfj12]|fg)|nsf|nt(?:c[bfh]?|[hosu])|nh[dm]|ni[cst]|nn[dt]|nmc"
    "|eng|PER|LOC|ORG|NOUN|PROPN"
)
# The Peking University tags as jieba extends them, then LAC's and Penn's.
_TAG = re.compile(
    "[a-z]|[abdmnrtvy]g|[ADMNRTV]g|a[dn]|df|mq|r[rz]|u[dgjlvz]|v[dinq]|zg|vshi|vyou|ude[123]"
    f"|TIME|NN|NR|{_NAME_TAGS}"
)
# After a Latin word, most of those are more likely its last part: "plan b", "pop up ad".
_NAME_TAG = re.compile(_NAME_TAGS)
_OWN_TAG = re.compile("[a-z][a-z_]*")
_COUNT = re.compile(r"(\d{1,18}|\d{1,3}(?:,\d{3}){1,5})(?:\.00?)?")
_COUNT_BY_EXCEL = re.compile(r"\d(?:\.\d+)?[Ee]\+[01]\d")
_REMARK = re.compile(r"\s#(?!\d)")  # "色号 #23" is a word
# Not the error value that a spreadsheet leaves in place of a count.
_REMARK_CELL = re.compile(r"\s*#(?!(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)\s*$)")
_QUOTED = re.compile(r'"((?:[^"]|"")+)"(?:\s+(.*))?')
_SEPARATOR = re.compile("[，、,;；|]")
_SPACE_OR_MARK = re.compile(r'[\s，、,;；|"(#]')
# The usual line of a large list: a Han word, a count and perhaps a tag. It has one reading.
_USUAL = re.compile(r"([\u3400-\u9fff]+)([ \t])([0-9]{1,18})(?:\2([a-z]+))?")
_HAN = re.compile("[\u3400-\u9fff]")


class LineParser:
    """Parses the lines of one file. `sample` is its first lines, trimmed and not empty."""

    def __init__(self, name: str, sample: list[str]) -> None:
        self._name = name
        self._warned: set[str] = set()
        lines = [_without_remark(line) for line in sample]
        half = len(lines) / 2
        self._has_pinyin = sum(bool(split_pinyin(line, usual=False)) for line in lines) > half

        spaced = [line for line in lines if "\t" not in line]
        entries = [_split(line, has_tags=False) for line in spaced]
        tags = Counter(_split(line, has_tags=True).tag for line in spaced)
        repeats_tags = None not in tags and 0 < len(tags) <= half
        self._has_tags = repeats_tags or sum(bool(entry.tag) for entry in entries) >= half
        # {True} if all the unambiguous lines have a count, {False} if none has, or both or neither.
        self._counts = {e.count is not None for e in entries if not _may_be_a_model_number(e)}
        self._has_counts = sum(entry.count is not None for entry in entries) >= half

        lists = [line for line in spaced if len(_listed_words(line)) > 1]
        self._has_commas = len(lists) > half
        self._has_lists = self._has_commas and any(map(_is_surely_a_list, lists))

    def parse(self, number: int, line: str) -> list[LexiconEntry]:
        """Return the entries of a line. Raise `InputError`, without the place, if it is bad."""
        if not _SPACE_OR_MARK.search(line):
            return [LexiconEntry(line, None, None)]
        if not self._has_pinyin and (usual := _USUAL.fullmatch(line)):
            return [LexiconEntry(usual[1], int(usual[3]), usual[4])]
        if line[0] == '"' and (quoted := _QUOTED.fullmatch(line)):
            rest = (quoted[2] or "").replace('"', "").split()
            return [from_cells([quoted[1].replace('""', '"'), *rest])]
        if spelled := split_pinyin(_without_remark(line), self._has_pinyin):
            self._say("pinyin", number, line, f"the word {spelled[0]!r} and its pinyin")
            return [from_cells(list(spelled))]
        if "\t" in line:
            return [self.parse_cells(number, line.split("\t"))]
        line = _without_remark(line)
        if _SEPARATOR.search(line) and len(words := _listed_words(line)) > 1:
            if self._has_lists:
                self._say("list", number, line, f"{len(words)} words")
                return [LexiconEntry(word, None, None) for word in words]
            if self._has_commas or _is_surely_a_list(line):
                self._say("commas", number, line, "one word", "write one word a line")
        return [self._parse_spaced(number, line)]

    def parse_cells(self, number: int, cells: list[str]) -> LexiconEntry:
        """Return the entry in cells that no header names."""
        entry = from_cells(cells)
        if entry.tag and not entry.tag.isascii():
            reading = f"the word {entry.word!r} with the tag {entry.tag!r}"
            remedy = "write one word a line, or head the columns word and tag"
            self._say("cells", number, " ".join(cells).strip(), reading, remedy)
        return entry

    def _parse_spaced(self, number: int, line: str) -> LexiconEntry:
        entry = _split(line, has_tags=False)
        if self._has_tags and not entry.tag and (tagged := _split(line, has_tags=True)).tag:
            self._say("tag", number, line, f"the word {tagged.word!r} with the tag {tagged.tag!r}")
            return tagged
        if _may_be_a_model_number(entry) and self._counts != {True}:
            # A single Latin word comes out whole anyway, so it has no use for a count.
            if self._counts == {False} or " " not in entry.word:
                entry = LexiconEntry(line, None, None)
            if self._counts != {False}:
                self._say("number", number, line, f"the word {entry.word!r}")
        elif self._has_counts and entry.word == line and re.search(r"\s-?\d\S*$", line):
            self._say("count", number, line, "one word, since it does not end in a count")
        elif line[0] == "#" and _HAN.match(line, 1) and line.count("#") == 1:
            self._say("hash", number, line, "a word", "a comment has a space after its #")
        return entry

    def _say(self, kind: str, number: int, line: str, reading: str, remedy: str = "") -> None:
        """Warn of the first guess of each kind."""
        if kind not in self._warned:
            self._warned.add(kind)
            remedy = (
                remedy or "to be sure, put the word in double quotes, or a tab before its count"
            )
            warn(
                f"{self._name}, line {number}: read {line[:80]!r} as {reading}, "
                f"and any such line below likewise; {remedy}"
            )


def from_cells(cells: list[str]) -> LexiconEntry:
    """Parse cells: the word, then a count and a tag in either order."""
    count = tag = None
    remarks = (at for at, cell in enumerate(cells) if at and _REMARK_CELL.match(cell))
    cells = cells[: next(remarks, None)]
    for cell in " ".join(cells[1:]).split():
        if count is None and (count := _count(cell)) is not None:
            continue
        if tag is not None or not cell[0].isalpha():
            raise InputError(
                f"{' '.join(cells[1:]).strip()[:80]!r} is not a count and a tag; "
                "write `word [count] [tag]`, with a whole number for the count"
            )
        tag = cell
    if not (word := cells[0].strip()):
        raise InputError("has no word; write one, or remove the line")
    return LexiconEntry(word, count, tag)


def _without_remark(line: str) -> str:
    return _REMARK.split(line, 1)[0].rstrip() if "#" in line else line


def _listed_words(line: str) -> list[str]:
    """Split a line at commas and the like, unless they seem to be in a name: 1,3-丁二烯."""
    parts = [part for part in map(str.strip, _SEPARATOR.split(line)) if part]
    if len(parts) < 2 or any(part.isdigit() for part in parts) or _count(line.split()[-1]):
        return [line]
    return parts


def _is_surely_a_list(line: str) -> bool:
    """Whether a line with commas is more than a saying in two halves."""
    return "、" in line or len(_listed_words(line)) > 2


def _may_be_a_model_number(entry: LexiconEntry) -> bool:
    """Whether the entry's count may be part of its word, as in "iPhone 15"."""
    return entry.count is not None and entry.tag is None and _ends_in_latin(entry.word)


def _ends_in_latin(word: str) -> bool:
    return word[-1].isascii() and word[-1].isalpha()


def _split(line: str, has_tags: bool) -> LexiconEntry:
    """Parse a space-separated line, taking a count and a tag, in either order, from its end."""
    parts = line.rsplit(None, 1)
    if len(parts) == 1:
        return LexiconEntry(line, None, None)
    rest, last = parts
    parts = rest.rsplit(None, 1)
    if (count := _count(last)) is not None:
        # "维生素 c 100" has no tag, unless the file's other lines have.
        if len(parts) == 1 or not _is_tag(parts[1], parts[0], _NAME_TAG, has_tags):
            return LexiconEntry(rest, count, None)
        # HanLP gives a count for each tag of a word, the commonest first.
        earlier = _split(parts[0], has_tags=True) if len(line) < 200 else None
        if earlier and earlier.tag and earlier.count is not None:
            return earlier._replace(count=earlier.count + count)
        return LexiconEntry(parts[0], count, parts[1])
    if len(parts) == 2 and (count := _count(parts[1])) is not None:
        if _TAG.fullmatch(last) or _is_tag(last, parts[0], _TAG, own=True):
            return LexiconEntry(parts[0], count, last)
    elif _is_tag(last, rest, _TAG, has_tags):
        return LexiconEntry(rest, None, last)
    return LexiconEntry(line, None, None)


def _is_tag(text: str, word: str, known: re.Pattern[str], own: bool) -> bool:
    """Whether the text after a word is a `known` tag or, if `own`, a tag of the user's."""
    if _ends_in_latin(word):
        return bool(_NAME_TAG.fullmatch(text))
    return bool(known.fullmatch(text) or (own and _OWN_TAG.fullmatch(text)))


def _count(text: str) -> int | None:
    if text.isdecimal() and len(text) <= 18:
        return int(text)
    if _COUNT_BY_EXCEL.fullmatch(text):
        return round(float(text))
    found = _COUNT.fullmatch(text)
    return int(found[1].replace(",", "")) if found else None
