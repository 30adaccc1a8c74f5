import random
from collections import Counter

import pytest

from analyzer.reading.detection import detect
from dicts.recipe import character_bits


def test_the_table_is_what_its_recipe_gives():
    pytest.importorskip("jieba")
    assert character_bits.TABLE.read_text(encoding="utf-8") == character_bits.derive()


@pytest.mark.parametrize(
    ("corpus", "encoding"), [("pku", "gb18030"), ("cityu", "cp950"), ("cityu", "gb18030")]
)
def test_lists_of_three_words_are_told_apart_and_never_misread(shared_data, corpus, encoding):
    text = (shared_data / "segmentation" / corpus / "training_words.txt").read_text("utf-8-sig")
    words = [word.encode(encoding, "ignore") for word in text.split() if not word.isascii()]
    draw = random.Random(3)
    verdicts = Counter(
        detect(b"\n".join(draw.sample(words, 3)), whole=True).encoding for _ in range(1000)
    )
    assert set(verdicts) <= {encoding, None}
    assert verdicts[encoding] >= 970
