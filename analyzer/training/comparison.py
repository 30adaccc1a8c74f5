"""Scores several analysers, or several taggers, side by side on one gold file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice

from analyzer.arguments import check_many
from analyzer.facade import Analyzer
from analyzer.methods.catalogue import suits
from analyzer.methods.model_file import read_header
from analyzer.settings import DEFAULT_METHOD, Folding
from analyzer.tagging.choice import tag_words
from analyzer.text.characters import HAN, load_characters
from analyzer.text.lexicon import base_costs
from analyzer.training.corpus import Sentence, read_corpus
from analyzer.training.scoring import Score, Tally
from analyzer.vocabulary import FilePath

# Each contender takes this many in turn: enough to warm its tables, and little to hold.
_SENTENCES_AT_ONCE = 2_000
# An unknown word, which makes each load all that it needs before it is timed.
_WARM_UP = "热身用语"


def score(
    gold: FilePath,
    analyzers: Sequence[Analyzer],
    *,
    known: FilePath | None = None,
    encoding: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> list[Score]:
    """How well each analyser cuts the text of a file of `word word` lines.

    `known` is a word list or the training corpus; without it, known words are the built-in ones.
    `progress` is given counts of sentences.
    """
    for analyzer in analyzers:
        analyzer.cut(_WARM_UP)
    contenders = [partial(Tally.add_cut, cut=analyzer.cut) for analyzer in analyzers]
    return _run(contenders, read_corpus(gold, encoding), known_words(known, encoding), progress)


def score_tags(
    gold: FilePath,
    models: Sequence[FilePath | None],
    *,
    known: FilePath | None = None,
    encoding: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> list[Score]:
    """How well each model tags the words of a file of `word/tag` lines. None is the built-in."""
    check_many("models", models)
    for model in models:
        tag_words([_WARM_UP], model, {})
    taggers = [partial(tag_words, model=model, user_tags={}) for model in models]
    contenders = [partial(Tally.add_tags, tag=tag) for tag in taggers]
    sentences = read_corpus(gold, encoding, need_tags=True)
    return _run(contenders, sentences, known_words(known, encoding), progress)


def pair_up(methods: Sequence[str], models: Sequence[str]) -> list[tuple[str, str | None]]:
    """Each method with each model that suits it, then each other model with its own method."""
    trained_for = {model: read_header(model).method for model in models}
    pairs: list[tuple[str, str | None]] = []
    for method in dict.fromkeys(methods or ([] if models else [DEFAULT_METHOD])):
        suited = [(method, model) for model in trained_for if suits(method, trained_for[model])]
        pairs += suited or [(method, None)]
    taken = {model for _, model in pairs}
    return pairs + [(method, model) for model, method in trained_for.items() if model not in taken]


def _run(
    contenders: Sequence[Callable[..., None]],
    sentences: Iterable[Sentence],
    is_known: Callable[[str], bool],
    progress: Callable[[int], None] | None,
) -> list[Score]:
    tallies = [Tally(is_known) for _ in contenders]
    remaining = iter(sentences)
    while batch := list(islice(remaining, _SENTENCES_AT_ONCE)):
        for add, tally in zip(contenders, tallies, strict=True):
            for sentence in batch:
                add(tally, sentence=sentence)
                if progress:
                    progress(1)
    return [tally.score() for tally in tallies]


def known_words(path: FilePath | None, encoding: str | None) -> Callable[[str], bool]:
    if path is not None:
        return {word for words, _ in read_corpus(path, encoding) for word in words}.__contains__
    kinds, folds = load_characters(Folding())
    built_in = base_costs(folds)

    def is_built_in(word: str) -> bool:
        """Numbers, Latin words and punctuation need no lexicon."""
        return word.translate(folds) in built_in or all(kinds[ord(one)] != HAN for one in word)

    return is_built_in
