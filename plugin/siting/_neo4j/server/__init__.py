"""A private Neo4j Community server, run from Python packages alone."""

from siting._neo4j.server.local import DEFAULT_VERSION, LocalServer

__all__ = ["DEFAULT_VERSION", "LocalServer"]
