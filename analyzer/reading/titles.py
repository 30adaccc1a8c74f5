"""Finds the comments and titles that people write in a list of words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from analyzer.reading.notices import warn

NumberedLine = tuple[int, str]

_SAMPLED_LINES = 200
_TITLE_LINES = 5
# Many words start with #: #话题#, #include. And in "# 5" the word is #, with a count.
_COMMENT = re.compile(r"(?:#+|//) +(?!\d+(?: [a-z]+)?$)\S|#{2,}|#[-=*]{3}|```")
_HASH_LINE = re.compile(r"#[^#\t]+")
_COUNTED = re.compile(r"[\s,;]\d+(?:[\s,;]+[a-z]+)?$")
_SURE_TITLE = re.compile(
    r"(?:[词詞][表单單]|[词詞][汇彙语語]表|(?:自定[义義]|用[户戶]|[扩擴]展|停用)[词詞][典库庫]?"
    r"|(?:品牌|行[业業]|商品)[词詞][典库庫]?|\bword ?list|\bstop ?words)\s*(?:[(（\dv].*)?$"
    r"|\w\w[:：]$|^[-=*]{3,}.*\w|(?:[导導]出|更新|export|updated|generated).*\d{4}",
    re.IGNORECASE,
)
_LIKELY_TITLE = re.compile(
    r"[词詞][典库庫语語条條]|列表|[清名][单單]|[导導]出|^【.*】$|\d{4}[-/年]\d"
    r"|\b(?:list|words|dictionary|export|report|table)\b",
    re.IGNORECASE,
)


def without_titles(lines: Iterable[NumberedLine], name: str) -> Iterator[NumberedLine]:
    """Yield the lines that hold entries, trimmed. A title is a guess, so a warning names it."""
    trimmed = ((number, line.strip()) for number, line in lines)
    filled = (
        (number, line)
        for number, line in trimmed
        if line and not (line[0] in "#/`" and _COMMENT.match(line))
    )
    head = list(islice(filled, _SAMPLED_LINES))
    for _ in range(_TITLE_LINES):
        if len(head) < 2 or not is_title(head[0], head[1:]):
            break
        warn_of_title(name, *head.pop(0))
    return chain(head, filled)


def is_title(first: NumberedLine, rest: list[NumberedLine]) -> bool:
    """Whether a line above the others is a title, by its wording and by how it stands out."""
    number, line = first
    if len(line) > 200 or line[0] == '"' or "\t" in line:
        return False
    has_counts = 2 * sum(bool(_COUNTED.search(text[-40:])) for _, text in rest) > len(rest)
    if has_counts and _COUNTED.search(line):
        return False
    if _HASH_LINE.fullmatch(line):
        return any(text[0] != "#" for _, text in rest[:_TITLE_LINES])
    if _SURE_TITLE.search(line):
        return True
    is_apart = len(rest) > 1 and rest[0][0] > number + 1 and rest[1][0] == rest[0][0] + 1
    return bool(_LIKELY_TITLE.search(line)) + is_apart + has_counts >= 2


def warn_of_title(name: str, number: int, line: str) -> None:
    """Say that a line was taken for a title."""
    warn(
        f"{name}, line {number}: skipped {line[:60]!r} as a title; "
        "if it is a word, put it in double quotes or move it down"
    )
