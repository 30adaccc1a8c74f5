"""Every test in this folder runs on every backend."""

import pytest


@pytest.fixture(
    scope="module", params=["embedded", "elasticsearch", "elasticsearch9", "opensearch"]
)
def location(request, locate):
    return locate(request)
