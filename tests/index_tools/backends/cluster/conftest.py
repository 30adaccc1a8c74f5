import pytest


@pytest.fixture(params=["elasticsearch"])
def location(request, locate):
    return locate(request)
