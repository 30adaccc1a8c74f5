"""Elasticsearch and OpenSearch, through the core REST API that they share."""
