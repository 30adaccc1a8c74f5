"""Short ways to write search tests."""

from hypothesis import strategies as st

# Characters that fold, join, part words or lie outside the basic plane, among any others.
TEXTS = st.text(
    st.sampled_from("上海口岸南京市长江大桥的網絡 ，|\n<&aZ09.%İ㎏ﬁ½㍿\u0301\u200d\ufe0f🍜𡶴")
    | st.characters(codec="utf-8"),
    max_size=30,
)


def numbered(*texts):
    """Documents whose ids are their places."""
    return [{"id": number, "text": text} for number, text in enumerate(texts)]


def found(index, query, match="any", **options):
    """The places of the hits, best first."""
    return [int(hit.id) for hit in index.search(query, 100, match, **options)]
