import mmap
import os
import subprocess
import sys
from contextlib import suppress

import pytest

from index_tools.backends.embedded import paging

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="acts only on Linux")
SIZE = 2 * paging._ALLOWED_GROWTH


def read_whole(path):
    """Write a file, map it, and touch each of its pages."""
    with path.open("w+b") as file:
        file.write(b"x" * SIZE)
        file.flush()
        os.fsync(file.fileno())
        mapped = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
    assert mapped.find(b"y") == -1
    return mapped


def freed_by(action):
    before = paging._resident_file_bytes()
    with suppress(OSError):
        action()
    return (before - paging._resident_file_bytes()) / SIZE


def test_only_the_pages_of_new_files_in_the_folder_are_given_back(tmp_path):
    with read_whole(tmp_path / "probe") as probe:
        if freed_by(lambda: probe.madvise(paging._MADV_PAGEOUT)) < 0.5:
            pytest.skip("this kernel or file system keeps the pages")
    (folder := tmp_path / "索引 1").mkdir()
    with read_whole(folder / "older"), read_whole(tmp_path / "elsewhere"):
        pager = paging.Pager(folder)
        with read_whole(folder / "new") as new:
            assert 0.5 < freed_by(pager.trim) < 1.5
            assert new[:] == b"x" * SIZE


WITHOUT_CTYPES = """
import sys
sys.modules["_ctypes"] = None
from index_tools import SearchIndex
from index_tools.backends.embedded import paging, writer

writer._DOCUMENTS_PER_COMMIT, paging._ALLOWED_GROWTH = 1, -(2**40)
with SearchIndex.create("goods", "text", path=sys.argv[1]) as index:
    index.add([{"id": 1, "text": "纯牛奶"}])
    paging.Pager(paging.Path(sys.argv[1])).trim()
    print(index.search("牛奶").total)
"""


def test_a_python_that_was_built_without_ctypes_can_load_and_search(tmp_path):
    command = [sys.executable, "-c", WITHOUT_CTYPES, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1\n", "")
