"""The public face of analysis."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from analyzer.arguments import check_many, check_mode
from analyzer.engines.assembly import assemble, choose_kit
from analyzer.engines.protocol import Engine
from analyzer.errors import InputError
from analyzer.settings import DEFAULT_METHOD, Folding, Settings
from analyzer.text.data import base_fingerprint
from analyzer.token import Mode, Token
from analyzer.vocabulary import FilePath, checked_entries, checked_words

_FOLD_ALL = Folding()


class Analyzer:
    """Cuts Chinese text. Immutable and thread-safe; it pickles as its settings.

    `words`, and the files in `dictionaries`, are pinned: they come out whole wherever they
    occur. The files in `lexicons` compete with the built-in words. Files hold lines of
    `word [count] [tag]`; their encoding is detected unless `encoding` names it. `method` picks
    another way to cut than the default, "dag"; a trained `model` brings its own.
    """

    def __init__(
        self,
        words: Iterable[str] = (),
        dictionaries: Iterable[FilePath] = (),
        lexicons: Iterable[FilePath] = (),
        hmm: bool = True,
        engine: str = "auto",
        *,
        folding: Folding = _FOLD_ALL,
        method: str | None = None,
        model: FilePath | None = None,
        encoding: str | None = None,
    ) -> None:
        fold = choose_kit(engine).engine(folding).fold
        listed = list(checked_entries(dictionaries, encoding, fold))
        pinned = [*checked_words(words, fold), *(entry.word for entry in listed)]
        settings = Settings(
            words=tuple(dict.fromkeys(pinned)),
            lexicon=tuple(checked_entries(lexicons, encoding, fold)),
            tags=tuple({entry.word: entry.tag for entry in listed if entry.tag}.items()),
            hmm=bool(hmm),
            folding=folding,
            method=method or (DEFAULT_METHOD if model is None else _method_of(model)),
            model=None if model is None else str(Path(model).absolute()),
            model_fingerprint=None if model is None else _fingerprint_model(model),
        )
        self._start(settings, engine)

    @classmethod
    def from_settings(cls, settings: Settings, engine: str = "auto") -> Analyzer:
        """The analyser that had these settings."""
        _check_model(settings)
        analyzer = cls.__new__(cls)
        analyzer._start(settings, engine)
        return analyzer

    def _start(self, settings: Settings, engine: str) -> None:
        kit = choose_kit(engine)
        self._settings = settings
        self._engine_asked, self._engine_name = engine, kit.name
        self._engine = assemble(kit, settings)
        if type(self) is Analyzer and hasattr(self._engine, "pickled_as"):
            # Passing through a Python method is a fifth of the time that a short query takes.
            # The kernel's own methods must then pickle too, for `pool.map(analyzer.cut, texts)`.
            self._engine.pickled_as = _compiled_engine, (settings,)
            vars(self).update(cut=self._engine.cut, tokens=self._engine.tokens)

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def engine(self) -> str:
        """The engine in use: "compiled" or "portable"."""
        return self._engine_name

    @property
    def fingerprint(self) -> str:
        """Names the built-in tables and rules. Another value may cut the same text differently."""
        return base_fingerprint()

    def cut(self, text: str, mode: Mode = "exact") -> list[str]:
        """The words as they are written in the text, with its punctuation and white space."""
        return self._engine.cut(text, mode)

    def tokens(self, text: str, mode: Mode = "exact") -> list[Token]:
        """The folded words with their offsets, by start and longer first."""
        return self._engine.tokens(text, mode)

    def cut_many(
        self, texts: Iterable[str], mode: Mode = "exact", threads: int | None = None
    ) -> list[list[str]]:
        """`cut` for each text, in order. Uses two threads unless told otherwise."""
        from analyzer.batches import map_batches

        check_many("texts", texts)
        check_mode(mode)
        batches = map_batches(lambda batch: self._engine.cut_batch(batch, mode), texts, threads)
        return [pieces for batch in batches for pieces in batch]

    def fold(self, text: str) -> str:
        """The text as it is matched."""
        return self._engine.fold(text)

    def units(self, text: str) -> list[Token]:
        """The character stream: Han characters, runs of letters or digits, emoji, and `|`."""
        return self._engine.units(text)

    def streams(self, texts: Sequence[str], mode: Mode = "search") -> list[tuple[str, str]]:
        """For each text, its units and its words, each joined by spaces for an index."""
        check_many("texts", texts)
        check_mode(mode)
        return self._engine.streams(texts, mode)

    def tag(self, text: str, model: FilePath | None = None) -> list[tuple[str, str]]:
        """The exact pieces with their parts of speech, by the lexicon or by a trained tagger."""
        from analyzer.tagging import has_tags, tag_words

        if model is None and self._settings.model and has_tags(self._settings.model):
            model = self._settings.model
        pieces = self.cut(text)
        tags = tag_words([self.fold(piece) for piece in pieces], model, self._user_tags)
        return list(zip(pieces, tags, strict=True))

    def with_words(self, add: Iterable[str] = (), remove: Iterable[str] = ()) -> Analyzer:
        """A new analyser with `remove` gone from the user's vocabulary and `add` pinned."""
        fold, old = self.fold, self._settings
        gone = set(map(fold, checked_words(remove, fold)))
        words = {fold(word): word for word in old.words if fold(word) not in gone}
        for word in checked_words(add, fold):
            words.setdefault(fold(word), word)
        new = replace(old, words=tuple(words.values()))
        if gone:
            new = replace(
                new,
                lexicon=tuple(entry for entry in old.lexicon if fold(entry.word) not in gone),
                tags=tuple(pair for pair in old.tags if fold(pair[0]) not in gone),
            )
        return self.from_settings(new, self._engine_asked)

    @cached_property
    def _user_tags(self) -> dict[str, str]:
        listed = [(entry.word, entry.tag) for entry in self._settings.lexicon if entry.tag]
        return {self.fold(word): tag for word, tag in (*listed, *self._settings.tags)}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_settings, (self._settings, self._engine_asked)

    def __repr__(self) -> str:
        settings = self._settings
        return (
            f"<Analyzer {settings.method}, {self.engine}, {len(settings.words)} pinned words, "
            f"{len(settings.lexicon)} lexicon entries>"
        )


def _compiled_engine(settings: Settings) -> Engine:
    return Analyzer.from_settings(settings, "compiled")._engine


def _method_of(path: FilePath) -> str:
    from analyzer.methods.model_file import read_header

    return read_header(os.fspath(path)).method


def _fingerprint_model(path: FilePath) -> str:
    from analyzer import methods

    return methods.fingerprint(os.fspath(path))


def _check_model(settings: Settings) -> None:
    if settings.model is None:
        return
    wanted = f"the {settings.method} model with fingerprint {settings.model_fingerprint}"
    if not Path(settings.model).exists():
        raise InputError(
            f"{settings.model} is missing: copy {wanted} there, or index again with another model"
        )
    if _fingerprint_model(settings.model) != settings.model_fingerprint:
        raise InputError(
            f"{settings.model} differs from {wanted}: put that one back, or index again with "
            "the new model"
        )
