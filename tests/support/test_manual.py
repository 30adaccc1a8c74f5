import pytest

from tests.support.manual import PRINTED_URL, run_page

PAGES = [
    "```console\n$ echo 甲 乙\n{}\n$ true\n```\n",
    "```python\nprint('甲 乙')\n```\n\n```text\n{}\n```\n",
    "```python\nword = '乙'\n```\n\n```pycon\n>>> print('甲', word)\n{}\n```\n",
]


@pytest.mark.parametrize("page", PAGES)
def test_only_the_real_output_passes(page):
    run_page(page.format("甲   乙"), "page", PRINTED_URL)
    run_page(page.format("甲 ..."), "page", PRINTED_URL)
    with pytest.raises(AssertionError):
        run_page(page.format("甲 丙"), "page", PRINTED_URL)
