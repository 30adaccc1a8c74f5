import gzip
import io
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzer import InputError
from analyzer.reading import lines as lines_module
from analyzer.reading.lines import read_lines

SIMPLIFIED = ["云牧纯牛奶 250ml", "", "今天天气不错，我们去公园。"]
TRADITIONAL = ["凍頂烏龍茶 150g", "", "今天天氣不錯，我們去公園。"]


class Pipe(io.RawIOBase):
    """Gives one piece for each read, as a slow writer would, and counts what is left."""

    def __init__(self, pieces):
        self.pieces = [piece for piece in pieces if piece]

    def readable(self):
        return True

    def readinto(self, buffer):
        piece = self.pieces.pop(0) if self.pieces else b""
        buffer[: len(piece)] = piece
        return len(piece)


def pipe_in(monkeypatch, pieces):
    pipe = Pipe(pieces)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(pipe)))
    return pipe


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / "in.txt").write_bytes(data)
        return list(read_lines(tmp_path / "in.txt", encoding))

    return read


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "lines"),
    [
        *((name, SIMPLIFIED) for name in ("utf-8", "utf-8-sig", "gbk", "gb18030")),
        *((name, SIMPLIFIED) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("utf-16-le", ["plain", "words"]),
        ("big5", TRADITIONAL),
        ("gbk", TRADITIONAL),
    ],
)
def test_every_ordinary_form_gives_the_same_lines(read, encoding, lines, end, packed):
    data = end.join(lines).encode(encoding)
    assert read(gzip.compress(data) if packed else data) == lines


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((word, "gbk") for word in ("牛奶", "云计算", "联通", "北京大学")),
        *((word, "gbk") for word in ("小说", "模式")),  # valid UTF-8 as well
        *((word, "big5") for word in ("牛奶", "台北", "中文", "電腦")),
        *((word, "utf-8") for word in ("café à 5°", "Привет", "α", "😀", "𠮷", "ɑ", "a\0b 牛奶")),
    ],
)
def test_one_word_is_enough(read, text, encoding):
    assert read(text.encode(encoding)) == [text]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Müller", "cp1252"),
        ("안녕하세요 반갑습니다 오늘은 날씨가 좋아서 기분이 좋습니다", "euc_kr"),
        ("今日はいい天気ですね", "euc_jp"),
        ("今日はいい天気ですね", "shift_jis"),
        ("Привет мир как дела", "cp1251"),
        ("瞅瞅", "gbk"),
    ],
)
def test_what_cannot_be_told_is_refused_and_can_be_named(read, text, encoding):
    with pytest.raises(InputError, match=r"in\.txt.*--encoding"):
        read(text.encode(encoding))
    assert read(text.encode(encoding), encoding) == [text]


def test_the_choice_waits_for_the_first_chinese(read):
    lines = ["ascii only"] * 20_000 + SIMPLIFIED
    assert read("\n".join(lines).encode("gbk")) == lines


@pytest.mark.parametrize("good_lines", [2, 20_000])
def test_a_stray_byte_names_its_line(read, good_lines):
    with pytest.raises(InputError, match=f"line {good_lines + 1}: has bytes"):
        read("纯牛奶很好喝\n".encode() * good_lines + b"\xff\n")


def test_utf8_pasted_into_gbk_is_not_garbled(read):
    with pytest.raises(InputError, match="line 51: has bytes"):
        read("今天天气不错\n".encode("gbk") * 50 + "北京大学\n".encode())


def test_utf8_in_a_file_that_is_named_as_gbk_gets_one_warning(read):
    data = "今天天气不错\n".encode("gbk") * 50 + "牛奶\n".encode() * 2
    with pytest.warns(UserWarning, match="line 51: '牛奶' is in UTF-8") as said:
        assert len(read(data, "gbk")) == 52
    assert len(said) == 1


def test_a_mark_overrules_the_option_and_labels_mean_their_supersets(read):
    assert read("牛奶".encode("utf-8-sig"), "gbk") == ["牛奶"]
    assert read("朱镕基𠮷".encode("gb18030") + b"\x80", "GB2312") == ["朱镕基𠮷€"]


def test_only_line_ends_end_lines(read):
    assert read("甲\u2028乙\x0c丙\x85\n\ufeff丁\n".encode()) == ["甲\u2028乙\x0c丙\x85", "丁"]
    assert read(b"") == []


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"a", "klingon", "unknown encoding"),
        (b"a", "base64", "unknown encoding"),
        (b"%PDF-1.7", None, "a PDF"),
        (bytes(range(256)) * 4, None, "does not read as text"),
        (gzip.compress(b"abc" * 99, mtime=0)[:-9], None, "cut short"),
        (gzip.compress(b"abc", mtime=0) + b"junk", None, "damaged"),
    ],
)
def test_refusals_name_the_cause(read, data, encoding, cause):
    with pytest.raises(InputError, match=cause):
        read(data, encoding)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        list(read_lines(tmp_path / "absent"))
    with pytest.raises(InputError, match="is a folder"):
        list(read_lines(tmp_path))


def test_an_endless_line_is_refused(read, monkeypatch):
    monkeypatch.setattr(lines_module, "LONGEST_LINE", 1000)
    with pytest.raises(InputError, match="line 2: is over 1,000"):
        read(b"a\n" + b"b" * 2000)


def test_joined_and_highly_packed_gzip(read):
    assert read(gzip.compress(b"a\n" * 200_000) + gzip.compress(b"b")) == ["a"] * 200_000 + ["b"]


@pytest.mark.parametrize("encoding", ["utf-8", "gbk", "utf-16-le"])
def test_a_slow_pipe_gets_each_line_as_it_comes(monkeypatch, encoding):
    lines = ["hello there", "今天天气不错，我们去公园。", "好", "再见"]
    pipe = pipe_in(monkeypatch, [f"{line}\n".encode(encoding) for line in lines])
    seen = [(line, len(pipe.pieces)) for line in read_lines("-")]
    assert seen == list(zip(lines, [3, 2, 1, 0], strict=True))


@given(
    st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\r\n\ufeff\0"))),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gb18030"]),
    st.integers(1, 9),
)
def test_where_the_blocks_end_does_not_matter(lines, encoding, size):
    lines = ["今天天气不错，我们去公园。", *lines]
    data = "".join(f"{line}\r\n" for line in lines).encode(encoding)
    with pytest.MonkeyPatch.context() as monkeypatch:
        pipe_in(monkeypatch, [data[at : at + size] for at in range(0, len(data), size)])
        assert list(read_lines("-")) == lines
