"""Every test in this folder runs on every backend."""

import uuid

import pytest

from index_tools import SearchIndex


@pytest.fixture(
    scope="module", params=["embedded", "elasticsearch", "elasticsearch9", "opensearch"]
)
def location(request, locate):
    return locate(request)


@pytest.fixture(scope="module")
def shared_index(location):
    """Creates indexes that a module's tests share: making one takes longer than most tests."""
    made = []

    def shared_index(documents=(), fields=("text",), **options):
        made.append(SearchIndex.create(f"test-{uuid.uuid4().hex}", fields, **location, **options))
        assert not made[-1].add(documents).failures
        return made[-1]

    yield shared_index
    for index in made:
        with index:
            index.drop()
