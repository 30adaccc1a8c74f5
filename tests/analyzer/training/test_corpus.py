import gzip

import pytest

from analyzer import InputError
from analyzer.training.corpus import Sentence, read_corpus


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "corpus.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return list(read_corpus(path, **options))

    return read


TEXT = "我们  喜欢\t牛奶\r\n\r\n今天　天气　很　好\n"


@pytest.mark.parametrize(
    "content",
    [*map(TEXT.encode, ["utf-8", "utf-8-sig", "utf-16", "gb18030"]), gzip.compress(TEXT.encode())],
    ids=["utf-8", "bom", "utf-16", "gb18030", "gzip"],
)
def test_any_white_space_and_encoding(read, content):
    assert read(content) == [
        Sentence(["我们", "喜欢", "牛奶"]),
        Sentence(["今天", "天气", "很", "好"]),
    ]


def test_a_tag_follows_the_last_slash(read):
    assert read("1/2/m //w km/h/q") == [Sentence(["1/2", "/", "km/h"], ["m", "w", "q"])]


def test_peoples_daily_brackets_are_dropped(read):
    expected = Sentence(["中央", "电视台", "[", "]"], ["n", "n", "w", "w"])
    assert read("[中央/n 电视台/n]nt [/w ]/w") == [expected]


def test_slashes_in_plain_words_are_not_tags(read):
    found = read("时速 是 90 km/h 左右 吧\nTCP/IP 和 I/O")
    assert [sentence.words[-1] for sentence in found] == ["吧", "I/O"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("我/r 好/a\n\n你/r 好\n", {}, r"corpus.txt, line 3: '好' is not word/tag"),
        ("我/r 好/a\n你/ 好/a\n", {}, r"line 2: '你/' is not word/tag"),
        ("我/r 好/a\n/r 好/a\n", {}, r"line 2: '/r' is not word/tag"),
        ("我 好\n", {"need_tags": True}, r"line 1: '我' is not word/tag"),
        ("我 好\n" * 30 + "你/r 很/d 好/a\n", {}, "line 31: this line has tags"),
        ("我 好\n" + "好" * 65, {}, "line 2: .* has 65 characters.*separate the words"),
        ("我 好\n".encode() + b"\xff\n", {"encoding": "utf-8"}, "line 2"),
        (" \n\n", {}, "corpus.txt holds no text"),
    ],
    ids=range(8),
)
def test_a_malformed_line_is_named(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_every_shared_corpus_reads_as_it_splits(shared_data):
    for path in (shared_data / "segmentation").glob("*/test.txt"):
        lines = [line.split() for line in path.read_text(encoding="utf-8").split("\n")]
        assert [sentence.words for sentence in read_corpus(path)] == list(filter(None, lines))
