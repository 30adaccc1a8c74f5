"""jieba's `posseg`: words with their parts of speech."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from analyzer.jieba import default
from analyzer.jieba.tokenizer import Tokenizer
from analyzer.tagging import tag_words

__all__ = ["POSTokenizer", "cut", "dt", "lcut", "pair"]


@dataclass(order=True, unsafe_hash=True)
class pair:
    word: str
    flag: str

    def __iter__(self) -> Iterator[str]:
        return iter((self.word, self.flag))

    def __str__(self) -> str:
        return f"{self.word}/{self.flag}"

    def __repr__(self) -> str:
        return f"pair({self.word!r}, {self.flag!r})"


class POSTokenizer:
    def __init__(self, tokenizer: Tokenizer | None = None) -> None:
        self.tokenizer = tokenizer or Tokenizer()

    def cut(self, sentence: str | bytes, HMM: bool = True) -> Iterator[pair]:
        yield from self.lcut(sentence, HMM)

    def lcut(self, sentence: str | bytes, HMM: bool = True) -> list[pair]:
        words = self.tokenizer.lcut(sentence, HMM=HMM)
        folded = [self.tokenizer.fold(word) for word in words]
        return list(map(pair, words, tag_words(folded, None, self.tokenizer.user_word_tag_tab)))


dt = POSTokenizer(default.dt)


def cut(sentence: str | bytes, HMM: bool = True, use_paddle: bool = False) -> Iterator[pair]:
    return dt.cut(sentence, HMM)


def lcut(sentence: str | bytes, HMM: bool = True, use_paddle: bool = False) -> list[pair]:
    return dt.lcut(sentence, HMM)
