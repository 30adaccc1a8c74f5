import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzer import Analyzer, InputError, Settings
from analyzer.settings import LexiconEntry

WITHOUT_KERNEL = """
import sys
sys.modules["analyzer.kernel.core"] = None
from analyzer import Analyzer, QieciError
print(Analyzer().engine, Analyzer().engine)
try:
    Analyzer(engine="compiled")
except QieciError as error:
    print(error)
"""


def test_the_default_engine_is_the_compiled_one():
    assert Analyzer().engine == "compiled"


def test_the_fallback_is_announced_once():
    done = subprocess.run([sys.executable, "-c", WITHOUT_KERNEL], capture_output=True, text=True)
    assert done.stdout.startswith("portable portable\nthe compiled engine is not built")
    assert done.stderr.count("slower portable one") == 1


def test_an_unknown_engine_is_refused():
    with pytest.raises(InputError, match="auto, compiled, portable"):
        Analyzer(engine="fast")


@given(st.dictionaries(st.text("的是我们研究生一年", min_size=2, max_size=5), st.integers(0, 999)))
def test_every_lexicon_entry_stays_whole_alone(make, counts):
    lexicon = tuple(LexiconEntry(*pair) for pair in counts.items())
    analyzer = Analyzer.from_settings(Settings(lexicon=lexicon), make().engine)
    assert [analyzer.cut(word) for word in counts] == [[word] for word in counts]


def test_an_entry_never_lowers_a_count(make):
    weak = Settings(lexicon=(LexiconEntry("研究", 1), LexiconEntry("生命", 1)))
    assert Analyzer.from_settings(weak, make().engine).cut("研究生命") == ["研究", "生命"]


def test_a_large_lexicon_is_kept_under_a_key_of_its_own(tmp_path, monkeypatch):
    Analyzer()
    monkeypatch.setenv("QIECI_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("analyzer.entries.MIN_LARGE_ENTRIES", 1)
    for word in ("的是的", "是的是", "的是的"):
        assert Analyzer.from_settings(Settings(lexicon=(LexiconEntry(word),))).cut(word) == [word]
    assert len(list(tmp_path.iterdir())) == 2
