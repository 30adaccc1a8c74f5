import os
import subprocess
import sys

from index_tools import SearchIndex

TESTS = """index = "goods"
[[test]]
query = "牛奶"
find = [1]
[[test]]
query = "绿茶"
find = [1]
"""


def run_python(folder, *arguments):
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONUTF8": "1"}
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    ).stdout


def test_each_query_is_a_test_and_mistakes_are_plain(tmp_path):
    with SearchIndex.create("goods", ["text"], path=tmp_path / "data") as index:
        index.add([{"id": 1, "text": "纯牛奶"}])
    (tmp_path / "a.qieci.toml").write_text(TESTS, encoding="utf-8")
    (tmp_path / "b.qieci.toml").write_text(TESTS.replace("goods", "absent"), encoding="utf-8")
    (tmp_path / "c.qieci.toml").write_text("indx = 1")
    (tmp_path / "other.toml").write_text("not = 'ours'")
    options = ["-v", "-Wignore", "--qieci-data-dir=data", "--continue-on-collection-errors"]
    printed = run_python(tmp_path, "-m", "pytest", "-p", "index_tools.pytest_plugin", *options)
    assert "a.qieci.toml::牛奶 PASSED" in printed
    assert "Document 1 is not found" in printed
    assert "no index 'absent'" in printed
    assert "did you mean index?" in printed
    assert "1 failed, 1 passed, 3 errors" in printed
    assert ".py:" not in printed


def test_it_imports_nothing_that_pytest_has_not(tmp_path):
    code = (
        "import sys, pytest; before = set(sys.modules); import index_tools.pytest_plugin;"
        "print(*sorted(set(sys.modules) - before))"
    )
    assert run_python(tmp_path, "-c", code).split() == ["index_tools", "index_tools.pytest_plugin"]
