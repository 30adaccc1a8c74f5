import inspect
import json
import multiprocessing
import pickle
import pydoc
from concurrent.futures import ThreadPoolExecutor

import pytest

from analyzer import Analyzer, Folding, InputError, LexiconEntry, Settings, arguments

TEXT = "的确良衬衫和云原生数据库"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def furnished(tmp_path):
    return Analyzer(
        ["衫和"],
        [written(tmp_path / "pins.txt", "云原生 5 nz\n")],
        [written(tmp_path / "lexicon.txt", "的确良 300\n")],
        folding=Folding(case=False),
    )


def test_words_come_from_arguments_and_both_kinds_of_file(furnished):
    assert furnished.cut(TEXT) == ["的确良", "衬", "衫和", "云原生", "数据库"]
    assert ("云原生", "nz") in furnished.tag(TEXT)


def test_settings_survive_json_without_the_files(furnished, tmp_path):
    stored = json.dumps(furnished.settings.to_json())
    (tmp_path / "pins.txt").unlink()
    again = Analyzer.from_settings(Settings.from_json(json.loads(stored)))
    assert again.settings == furnished.settings
    assert again.cut(TEXT) == furnished.cut(TEXT)


@pytest.mark.parametrize(("stored", "said"), [({"version": 99}, "upgrade"), ({}, "damaged")])
def test_settings_that_cannot_be_read_say_why(stored, said):
    with pytest.raises(InputError, match=said):
        Settings.from_json(stored)


def test_changing_words_makes_a_new_analyzer(furnished):
    changed = furnished.with_words(add=["生数"], remove=["雲原生"])
    assert "生数" in changed.cut(TEXT)
    assert "云原生" in furnished.cut(TEXT)


def defaults(function):
    return [(one.name, one.default) for one in inspect.signature(function).parameters.values()]


def test_the_lexicon_holds_the_public_type(furnished):
    assert furnished.settings.lexicon == (LexiconEntry("的确良", 300),)
    assert type(furnished.settings.lexicon[0]) is LexiconEntry


@pytest.mark.parametrize("name", ["cut", "tokens"])
def test_help_shows_the_declared_signature_and_docstring(make, name):
    bound, declared = getattr(make(), name), getattr(Analyzer, name)
    assert defaults(bound) == defaults(declared)[1:]
    assert bound.__doc__ == declared.__doc__
    assert declared.__doc__.partition("\n")[0] in pydoc.render_doc(bound)
    assert pickle.loads(pickle.dumps(bound))(TEXT, mode="full") == bound(TEXT, "full")


def test_it_pickles_as_its_settings(furnished):
    assert len(pickle.dumps(furnished)) < 1000


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_workers_have_the_users_words(furnished, start):
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert pool.map(furnished.cut, [TEXT]) == [furnished.cut(TEXT)]
        assert pool.apply(Analyzer.cut, (furnished, TEXT)) == furnished.cut(TEXT)


def test_threads_share_an_analyzer(furnished):
    texts = [f"{number}{TEXT}" * number for number in range(300)]
    expected = [furnished.cut(text, "full") for text in texts]
    assert furnished.cut_many(iter(texts), "full", threads=3) == expected
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: furnished.cut(text, "full"), texts)) == expected


def test_empty_text_and_lone_surrogates_get_sound_results(make):
    assert make().cut("") == make().tokens("") == make().cut_many([]) == []
    assert make().cut("牛奶\ud800牛奶") == ["牛奶", "\ud800", "牛奶"]
    assert make().streams(["\ud800", ""]) == [("", ""), ("", "")]


@pytest.mark.parametrize(
    ("call", "error", "said"),
    [
        (lambda make: make().cut(b"abc"), TypeError, "decode it first"),
        (lambda make: make().tokens(None), TypeError, "not NoneType"),
        (lambda make: make().cut_many(["好", 7]), TypeError, "not int"),
        (lambda make: make().streams([7]), TypeError, "not int"),
        (lambda make: make().cut("好", "all"), InputError, "exact, search, full"),
        (lambda make: make().cut_many("好"), InputError, "takes a list"),
        (lambda make: make().cut_many(["好"], threads=0), InputError, "1 or more"),
        (lambda make: make("好人"), InputError, "takes a list"),
        (lambda make: make([" "]), InputError, "is empty"),
        (lambda make: make(["\u200b"]), InputError, "is empty"),
        (lambda make: make(["好" * 65]), InputError, "limit of 64"),
        (lambda make: make(["好\ud800"]), InputError, "lone surrogate"),
        (lambda make: make(dictionaries=["absent.txt"]), InputError, "absent.txt"),
    ],
)
def test_mistakes_are_named(make, call, error, said):
    with pytest.raises(error, match=said):
        call(make)


def test_an_overlong_entry_is_named_by_its_line(make, tmp_path):
    with pytest.raises(InputError, match=r"words\.txt, line 2.*limit of 64"):
        make(lexicons=[written(tmp_path / "words.txt", "牛奶\n" + "好" * 65)])


def test_text_past_the_limit_is_refused(make):
    with pytest.raises(InputError, match="past the limit"):
        make().cut("a" * (arguments.MAX_TEXT_LENGTH + 1))
