import json
from xml.etree import ElementTree

import pytest

from tests.support.evaluating import EXAMPLES, flags, qieci

HEAD = f"documents = {json.dumps(str(EXAMPLES / 'goods.jsonl'))}\nfields = ['title', 'body']\n"


@pytest.fixture
def check(capsys, tmp_path):
    def check(test, *arguments, code=0, head=HEAD):
        (tmp_path / "t.toml").write_text(f"{head}[[test]]\n{test}", encoding="utf-8")
        return qieci(capsys, "check", tmp_path / "t.toml", *arguments, code=code)

    return check


def test_the_example_passes(capsys, location):
    printed = qieci(capsys, "check", EXAMPLES / "goods.qieci.toml", *flags(location))
    assert printed.out == "4 passed, 0 failed.\n"


@pytest.mark.parametrize(
    ("expectation", "words"),
    [
        ("find = [7]", ["Must find 7 within 10", "Document 7 is not found", "missing"]),
        (
            "find = [17]\nwithin = 1",
            ["Must find 17 within 1, but it ranks", "Document 17 is found"],
        ),
        ("not_find = [1]", ["Must not find 1 within 10"]),
        ("not_find = ['one']", ["Not in the index: 'one'"]),
        ("relevant = [1, 7]\nrecall = 0.6", ["must reach 0.6, but is 0.500 (1 of 2); missed: '7'"]),
        ("relevant = [1]\nprecision = 0.6\nmatch = 'all'", ["but is 0.333 (1 of 3)", "Document 2"]),
        ("find = [1]\nfilters = {price = {lt = 20}}", ["Must find 1", "filter"]),
    ],
)
def test_a_failure_explains_itself(check, expectation, words):
    printed = check(f'query = "纯牛奶"\n{expectation}', code=1).out
    assert all(word in printed for word in [*words, "FAILED 纯牛奶", "0 passed, 1 failed"]), printed


def test_junit_holds_any_text(check, tmp_path):
    tests = 'query = "<b>&]]>\\u001b奶"\nfind = [7]\n[[test]]\nquery = "绿茶"\nfind = [7]'
    printed = check(tests, "--junit", tmp_path / "out.xml", code=1)
    assert "\x1b" not in printed.out
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    failed, passed = suite
    assert failed.get("name") == "<b>&]]>\\x1b奶"
    assert "Document 7 is not found" in failed.find("failure").text
    assert len(passed) == 0


def test_a_baseline_catches_a_fall_that_the_test_allows(check, tmp_path):
    test, named = 'query = "绿茶"\nfind = [7]', "baseline = 'good.run'\n"
    check(test, "--run", tmp_path / "good.run", head=HEAD + named)
    check(test, head=HEAD + named)
    (tmp_path / "g.jsonl").write_text(
        '{"id": 7, "title": "红茶"}\n{"id": 2, "title": "绿茶"}', encoding="utf-8"
    )
    worse = "documents = 'g.jsonl'\nfields = 'title'\n"
    check(test, head=worse)
    assert "7 from rank 1 to 2" in check(test, head=worse + named, code=1).out
    check(test, "--baseline", tmp_path / "good.run", "--tolerance", 0.5, head=worse)


def test_a_live_index(check, make_index, location):
    index = make_index([{"id": "x", "text": "绿茶"}])
    printed = check("query = '茶'\nfind = 'x'", "--index", index.name, "--json", *flags(location))
    assert json.loads(printed.out)["passed"] == 1


@pytest.mark.parametrize(
    ("head", "test", "cause"),
    [
        (HEAD, "query = '奶'\nfinds = [1]", "test 1: finds is not a key here; did you mean find?"),
        (HEAD, "query = '奶'", "expects nothing"),
        (HEAD, "find = [1]", "has no query"),
        (HEAD, "query = '奶'\nrecall = 1", "need ids"),
        (HEAD, "query = '奶'\nfind = [1]\nrecall = 80", "from 0 to 1"),
        (HEAD, "query = '奶'\nfind = [1]\nwithin = 0", "a rank from 1"),
        (HEAD, "query = '奶'\nfind = [1]\nnot_find = [1]", "both wanted and"),
        (HEAD, "query = 奶", "line 4"),
        ("version = 2\n", "query = '奶'\nfind = [1]", "later qieci"),
        ("", "query = '奶'\nfind = [1]", "names nothing to search"),
    ],
)
def test_a_mistake_is_named(check, head, test, cause):
    assert cause in check(test, head=head, code=2).err
