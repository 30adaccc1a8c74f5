"""The page in headless Chromium."""

import pytest

from index_tools import demo, evaluate
from tests.support.browser import chromium
from tests.support.evaluating import write_beir

MARKUP = "</script><!--<img src=x onerror=document.title='run'><b>$data</b>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens the report of a collection. The page may log no error and load nothing else."""
    page, path = browser.new_page(), tmp_path / "report.html"
    complaints = []
    page.on("pageerror", complaints.append)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("request", lambda sent: sent.url == path.as_uri() or complaints.append(sent.url))

    def show(folder, *compare):
        evaluation = evaluate(folder, compare=compare, html=path)
        page.goto(path.as_uri())
        return page, evaluation

    yield show
    page.close()
    assert complaints == []


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def test_it_shows_the_figures_and_can_be_explored(show):
    page, evaluation = show(demo.COLLECTION, "characters", "bigrams")
    figures = [f"{value:.3f}" for value in evaluation.metrics.values()]
    assert texts(page, "#measures td")[:7] == ["qieci", *figures]
    assert page.locator("polyline").count() == 6
    assert page.locator(".pair").count() == 3

    page.select_option("#other", "2")
    page.select_option("#show", "helped")
    assert page.locator("tr.query").count() == evaluation.to_json()["comparisons"][1]["wins"] > 0
    most_helped = texts(page, "#helped bdi")[0]
    page.locator("#helped button").first.click()
    assert texts(page, "tr.open bdi") == [most_helped]

    for order in (True, False):
        page.click("[data-key=sort-1]")
        values = texts(page, "tr.query td:nth-child(3)")
        assert values == sorted(values, reverse=not order)

    page.fill("#filter", "乌龙")
    page.click("tr.query")
    assert texts(page, ".side.s1 .tokens bdi") == ["乌", "龙", "茶"]
    assert {"烏龍茶", "乌龙茶"} <= set(texts(page, ".side.s0 .relevant mark"))
    page.fill("#filter", "睡不好")
    page.click("tr.query")
    assert "cannot be found" in page.locator(".side.s2").inner_text()


@pytest.mark.filterwarnings("ignore:Judged ids missing")
def test_markup_stays_text(show, tmp_path):
    documents = {MARKUP: f"😀\ud800{MARKUP}" + "其他" * 100, "long": "前文" * 200 + "牛奶"}
    grades = [(MARKUP, MARKUP, 1), (MARKUP, f"{MARKUP}2", 1)]
    folder = write_beir(tmp_path / "c", documents, {MARKUP: f"牛奶{MARKUP}"}, grades)
    page, _ = show(folder, "characters,name=<img src=y>")
    assert page.locator("img, main b:text('$data')").count() == 0
    assert page.title() != "run"
    assert texts(page, "tr.query bdi") == [f"牛奶{MARKUP}"]
    assert MARKUP in texts(page, ".hit bdi[lang]")[0]
    assert {"script", "牛奶"} <= set(texts(page, ".side.s0 mark"))
    assert "</script>" in page.locator("#notes").inner_text()


def test_4000_queries_draw_one_page(show, tmp_path):
    documents = {str(number): f"型号{number}" for number in range(40)}
    queries = {f"q{number}": f"{number % 40} 第{number}" for number in range(4000)}
    grades = [(f"q{number}", number % 40, 1) for number in range(4000)]
    page, _ = show(write_beir(tmp_path / "c", documents, queries, grades))
    assert page.locator("*").count() < 1000
    assert page.locator("#movers-card").is_hidden()
    page.click("#next")
    assert texts(page, "#count") == ["26–50 of 4,000"]
    page.fill("#filter", "q3999")
    assert texts(page, "tr.query bdi") == ["39 第3999"]
