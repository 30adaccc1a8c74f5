"""The routes that other programs call."""

from __future__ import annotations

from importlib.metadata import version

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool

from analyzer import Analyzer
from index_tools.service import analysis, shapes
from index_tools.service.recent import RecentSchemas
from index_tools.service.replies import Json
from index_tools.service.shelf import Shelf

# A turn in a thread doubles the cost of a request, so only texts that would hold up others get one.
_SHORT_TEXT = 500


def add_api(app: FastAPI, shelf: Shelf, analyzer: Analyzer) -> None:
    """FastAPI runs a plain `def` in a thread, so that waiting for a cluster holds up nobody."""
    state = {"status": "ok", "version": version("qieci"), "engine": analyzer.engine}
    schemas = RecentSchemas(shelf)

    @app.post("/analyze", response_model=shapes.Tokens)
    async def analyze(body: shapes.AnalyzeRequest) -> Json:
        """Cut a text. The reply has the shape of Elasticsearch's `_analyze`."""
        name, chosen, mode = body.index, analyzer, body.mode
        if name is not None:
            schema = await schemas.get(name)
            chosen, mode = schema.analyzer, mode or schema.mode

        def cut() -> Json:
            return Json(analysis.analyze(chosen, body.text, mode or "exact"))

        return cut() if len(body.text) <= _SHORT_TEXT else await run_in_threadpool(cut)

    @app.post("/query", response_model=shapes.QueryBody)
    def query(body: shapes.QueryRequest) -> Json:
        """Build a search of an index, as a body for its `_search`."""
        dsl = shelf.ask(body.index, lambda index: index.query(body.query, body.match, body.filters))
        return Json({"query": dsl})

    @app.post("/search", response_model=shapes.Hits)
    def search(body: shapes.SearchRequest) -> Json:
        """Search an index. Hits come with highlights."""
        options = dict(body)
        hits = shelf.ask(options.pop("index"), lambda index: index.search(**options))
        return Json(hits.to_json())

    @app.post("/explain", response_model=shapes.Explanation)
    def explain(body: shapes.ExplainRequest) -> Json:
        """Say why a search finds a document or misses it."""
        options = dict(body)
        explanation = shelf.ask(options.pop("index"), lambda index: index.explain(**options))
        return Json(explanation.to_json())

    @app.get("/health", response_model=shapes.Health)
    async def health() -> Json:
        """Say that the service is up. The cluster is not asked."""
        return Json(state)
