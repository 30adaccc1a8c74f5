"""Everything that decides how an analyzer cuts, as plain values that can be stored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from analyzer.entries import Lexicon, LexiconEntry, damaged_settings, entries_from_rows
from analyzer.errors import InputError

FORMAT_VERSION = 1
DEFAULT_METHOD = "dag"
# The words that start at one place are kept as the bits of one 64-bit integer.
MAX_ENTRY_LENGTH = 64

# The earlier name, which programs and pickled analyzers may still use.
Entry = LexiconEntry


class Folding(NamedTuple):
    """Which differences between characters are ignored in matching.

    Attributes:
        width: Fold compatibility forms (Ａ to A), radicals (⻓ to 长) and accents (é to e), and
            drop invisible characters.
        case: Fold upper case to lower case.
        traditional: Fold traditional, variant and Japanese forms to simplified characters.
    """

    width: bool = True
    case: bool = True
    traditional: bool = True


@dataclass(frozen=True)
class Settings:
    """An analyzer's options and vocabulary, with its word lists already read.

    Attributes:
        words: The pinned words.
        lexicon: The entries that compete with the built-in words.
        tags: A (word, tag) pair for each pinned word that has a part of speech.
        hmm: Whether unknown words are guessed.
        folding: Which differences between characters are ignored.
        method: The name of the segmentation method.
        model: The absolute path of the trained model, or None.
        model_fingerprint: A hash of that model's file, or None.
    """

    words: tuple[str, ...] = ()
    lexicon: tuple[LexiconEntry, ...] = field(default=(), repr=False)
    tags: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    hmm: bool = True
    folding: Folding = field(default_factory=Folding)
    method: str = DEFAULT_METHOD
    model: str | None = None
    model_fingerprint: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Convert the settings to values that `json.dumps` accepts.

        Returns:
            A dict with a format version, for `from_json`.
        """
        return {
            "version": FORMAT_VERSION,
            "words": list(self.words),
            "lexicon": [list(entry) for entry in self.lexicon],
            "tags": dict(self.tags),
            "hmm": self.hmm,
            "folding": self.folding._asdict(),
            "method": self.method,
            "model": self.model,
            "model_fingerprint": self.model_fingerprint,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Settings:
        """Restore the settings that `to_json` converted.

        Args:
            stored: The dict from `to_json`.

        Returns:
            The settings, for `Analyzer.from_settings`.

        Raises:
            InputError: If the dict is damaged, or its format is newer than this release.
        """
        try:
            if (version := stored["version"]) > FORMAT_VERSION:
                raise InputError(
                    f"these analyzer settings are of format {version}, and this qieci reads up "
                    f"to {FORMAT_VERSION}: upgrade qieci"
                )
            return cls(
                words=tuple(stored["words"]),
                lexicon=entries_from_rows(stored["lexicon"]),
                tags=tuple(stored["tags"].items()),
                hmm=stored["hmm"],
                folding=Folding(**stored["folding"]),
                method=stored["method"],
                model=stored["model"],
                model_fingerprint=stored["model_fingerprint"],
            )
        except (AttributeError, KeyError, TypeError) as error:
            raise damaged_settings(error) from error


class _LexiconField:
    """Makes `Settings.lexicon` a plain tuple, though the settings may hold a packed `Lexicon`."""

    def __get__(self, settings: Settings | None, owner: type) -> tuple[LexiconEntry, ...]:
        return () if settings is None else lexicon_of(settings).entries

    def __set__(self, settings: Settings, value: tuple[LexiconEntry, ...] | Lexicon) -> None:
        vars(settings)["lexicon"] = value


# Set only now, or `dataclass` would take it for the field's default.
Settings.lexicon = _LexiconField()  # type: ignore[assignment]


def lexicon_of(settings: Settings) -> Lexicon:
    """Return the lexicon of the settings without unpacking it."""
    held = vars(settings)["lexicon"]
    return held if isinstance(held, Lexicon) else Lexicon(held)


def with_lexicon(settings: Settings, lexicon: Lexicon, **changes: Any) -> Settings:
    """Copy the settings with this lexicon and other changes. `replace` would unpack the lexicon."""
    return replace(settings, **{**changes, "lexicon": lexicon})
