"""Other analyzers under plain BM25: jieba's words, and pairs of characters.

Each token is respelt as a string of Latin letters, which is one term of the character stream. So an
ordinary index on any backend ranks just as a whitespace field of those tokens would.
"""

from __future__ import annotations

import hashlib
import logging
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from analyzer import Analyzer
from analyzer.errors import import_extra
from analyzer.text.units import BREAK
from index_tools.backends.protocol import Page
from index_tools.evaluation.systems.protocol import QueryTokens, Search, System

_DIGITS_AS_LETTERS = str.maketrans("0123456789", "ghijklmnop")
_FIRST_CJK = "\u2e80"


class Peer(NamedTuple):
    """Another analyzer: how it cuts documents and how it cuts queries."""

    cut_document: Callable[[str], list[str]]
    cut_query: Callable[[str], list[str]]

    def respell_document(self, text: str) -> str:
        return " ".join(map(_letters, self.cut_document(text)))

    def respell_query(self, query: str) -> str:
        return " ".join(map(_letters, self.cut_query(query)))


def jieba_peer() -> Peer:
    """Return jieba as it is usually set up: search mode for documents, exact mode for queries."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # jieba warns about its own imports
        jieba = import_extra("jieba", "benchmark", "Comparing with jieba")
    jieba.setLogLevel(logging.WARNING)
    tokenizer = jieba.Tokenizer()

    def kept(words: Iterable[str]) -> list[str]:
        return [word.lower() for word in words if any(map(str.isalnum, word))]

    return Peer(
        lambda text: kept(tokenizer.cut_for_search(text)), lambda text: kept(tokenizer.cut(text))
    )


def bigram_peer() -> Peer:
    """Imitate the `cjk` analyzer: overlapping pairs, lone characters, and other words whole."""
    analyzer = Analyzer()

    def cut(text: str) -> list[str]:
        tokens: list[str] = []
        terms = (unit.term for unit in analyzer.units(text))
        for is_cjk, group in groupby(terms, lambda term: term >= _FIRST_CJK):
            kept = [term for term in group if term != BREAK]
            tokens += map("".join, pairwise(kept)) if is_cjk and len(kept) > 1 else kept
        return tokens

    return Peer(cut, cut)


PEERS = {"jieba": jieba_peer, "bigrams": bigram_peer}


class PeerSystem:
    """Searches an index of a peer's respelt tokens."""

    matches: tuple[str, ...] = ("all",)  # overlapping tokens cannot match a phrase

    def __init__(self, peer: Peer, respelt: System) -> None:
        self._peer = peer
        self._respelt = respelt

    def search(self, searches: Sequence[Search], size: int, count: bool = False) -> list[Page]:
        respelt = [
            search._replace(query=self._peer.respell_query(search.query)) for search in searches
        ]
        return self._respelt.search(respelt, size, count)

    def existing(self, ids: Sequence[str]) -> set[str]:
        return self._respelt.existing(ids)

    def cut(self, query: str) -> QueryTokens:
        return QueryTokens(self._peer.cut_query(query), [])


@lru_cache(1 << 16)
def _letters(token: str) -> str:
    """Hash a token to a string of Latin letters."""
    digest = hashlib.blake2b(token.encode("utf-8", "surrogatepass"), digest_size=6)
    return digest.hexdigest().translate(_DIGITS_AS_LETTERS)
