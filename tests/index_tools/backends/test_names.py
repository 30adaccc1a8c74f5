import pytest

from analyzer import InputError
from index_tools import SearchIndex


@pytest.mark.parametrize(
    "name",
    [
        *("", ".", "..", "../out", "a/b", "a\\b", "/abs", "c:x", "*", "a,b", "_all", "-a", "a."),
        *("Goods", "a b", "a\0", "\ud800", "nul", "x" * 201, "a.qieci-0123456789ab", None),
    ],
    ids=lambda name: ascii(name)[:24],
)
def test_a_name_that_is_not_one_index_in_its_folder_is_refused(name, tmp_path):
    for use in (SearchIndex.open, lambda name, path: SearchIndex.create(name, "text", path=path)):
        with pytest.raises(InputError, match="cannot name an index"):
            use(name, path=tmp_path / "data")
    assert not list(tmp_path.iterdir())
