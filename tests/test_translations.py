"""Each Chinese page has the examples of its English twin, which tests/test_docs.py runs."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
CHINESE_PAGES = sorted([*ROOT.glob("*.zh.md"), *ROOT.glob("docs/*.zh.md")])
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# `# exit N` is no comment to translate: it states a command's exit code.
COMMENT = re.compile(r"(?:^ *| {2,})# (?!exit \d+$).*$", re.MULTILINE)
FIGURE = re.compile(r"(?<![\w.])\d*\.\d+(?![\w.])", re.ASCII)

each_page = pytest.mark.parametrize("chinese", CHINESE_PAGES, ids=lambda page: page.name)


def english_twin(chinese):
    return chinese.with_name(chinese.name.replace(".zh.md", ".md"))


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_of(text):
    """Return each block's language and lines, without the comments of code."""
    return [
        (language, (body if language == "text" else COMMENT.sub("", body)).splitlines())
        for language, body in FENCED.findall(text)
    ]


@each_page
def test_twins_have_the_same_code_and_output(chinese):
    examples = examples_of(text_of(english_twin(chinese)))
    assert examples
    assert examples_of(text_of(chinese)) == examples


@each_page
def test_twins_give_the_same_figures(chinese):
    ours, theirs = (set(FIGURE.findall(text_of(page))) for page in (chinese, english_twin(chinese)))
    assert ours == theirs


@each_page
def test_twins_link_to_each_other(chinese):
    english = english_twin(chinese)
    assert f"]({english.name})" in text_of(chinese)
    assert f"]({chinese.name})" in text_of(english)


@pytest.mark.parametrize(
    ("language", "one", "other", "same"),
    [
        ("python", "x = 1  # one", "x = 1  # 一", True),
        ("python", "x = 1  # one", "x = 2  # one", False),
        ("python", 'pin("C# 7")', 'pin("C# 8")', False),
        ("console", "$ false  # exit 1", "$ false  # exit 2", False),
        ("text", "牛奶  # 1", "牛奶  # 2", False),
    ],
)
def test_only_comments_may_differ(language, one, other, same):
    first, second = (examples_of(f"```{language}\n{line}\n```") for line in (one, other))
    assert (first == second) == same
