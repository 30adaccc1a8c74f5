import gc
from contextlib import suppress

import pytest

from index_tools import SearchIndex
from index_tools.loading.collector import collector_paused
from tests.support.indexes import numbered


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_is_left_as_it_was_found(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        with suppress(KeyboardInterrupt), collector_paused():
            assert not gc.isenabled()
            raise KeyboardInterrupt
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_a_users_code_runs_with_the_collector_on(tmp_path, monkeypatch):
    monkeypatch.setattr("index_tools.loading.loader.BATCH_DOCUMENTS", 2)
    states = set()

    def documents():
        for document in numbered(9):
            states.add(gc.isenabled())
            yield document

    with SearchIndex.create("goods", "text", path=tmp_path) as index:
        index.add(documents(), progress=lambda count: states.add(gc.isenabled()))
    assert states == {True}
