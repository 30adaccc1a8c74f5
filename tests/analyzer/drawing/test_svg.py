from xml.etree import ElementTree

from hypothesis import example, given

from analyzer import Analyzer
from analyzer.drawing.graph import word_graph
from analyzer.drawing.svg import graph_svg
from tests.support.texts import texts

MARKUP = "<script>a&b</script>"


def picture(text):
    graph = word_graph(Analyzer(words=[MARKUP]), text)
    return graph, ElementTree.fromstring(graph_svg(graph).encode())


@given(texts)
@example(f"{MARKUP}]]>\ufffe")
def test_any_text_gives_a_document_with_one_box_a_word_inside_it(text):
    graph, root = picture(text)
    tags = {node.tag.partition("}")[2] for node in root.iter()}
    assert tags <= {"svg", "g", "rect", "text", "title"}
    boxes = root.findall("{*}g/{*}g/{*}rect")
    assert len(boxes) == len(graph)
    for box in boxes:
        assert int(box.get("x")) + int(box.get("width")) < int(root.get("width"))
        assert int(box.get("y")) + int(box.get("height")) < int(root.get("height"))


def test_it_shows_words_costs_the_route_and_a_key():
    graph, root = picture(f"研究生命{MARKUP}")
    drawn = [
        (word.text, cost.text, box.get("fill") != "white")
        for _, box, word, cost in root.findall("{*}g/{*}g")
    ]
    assert drawn == [(word.word, f"{word.cost:.1f}", word.chosen) for word in graph]
    assert [key.text for key in root.findall("{*}g/{*}text")] == ["■ lexicon", "■ pinned"]
