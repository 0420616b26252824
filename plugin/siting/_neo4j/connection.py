"""Which server to talk to: the one named in the call, in the environment, or the local one."""

import os
from typing import Any
from urllib.parse import unquote, urlsplit

import neo4j

from siting._model.errors import DatabaseError, InputError
from siting._neo4j.server import LocalServer

USUAL_URI = "bolt://localhost:7687"


def server_of(uri: str | None, auth: Any) -> tuple[str, Any]:
    """The address and the credentials, with what was left out filled in."""
    uri = uri or os.environ.get("NEO4J_URI")
    if auth is None and (password := os.environ.get("NEO4J_PASSWORD")):
        auth = (os.environ.get("NEO4J_USERNAME") or "neo4j", password)
    return (uri, auth) if uri else _without_uri(auth)


def open_driver(uri: str | None, auth: Any) -> neo4j.Driver:
    """Make a driver. Nothing is sent until its first query."""
    uri, auth = server_of(uri, auth)
    try:
        uri, auth_in_uri = _split_credentials(uri)
        return neo4j.GraphDatabase.driver(
            uri,
            auth=auth or auth_in_uri,
            telemetry_disabled=True,
            connection_timeout=15,
            liveness_check_timeout=10,  # A connection can go stale during a long solve.
        )
    except (ValueError, TypeError, neo4j.exceptions.DriverError):
        # Neither the address nor the cause is shown, as either may hold a password.
        raise InputError(
            "The Neo4j address or its credentials are not valid. Give an address such as "
            "bolt://host:7687 or neo4j+s://host, and auth as (user, password)."
        ) from None


def _without_uri(auth: Any) -> tuple[str, Any]:
    server = LocalServer()
    if server.running:
        return server.uri, auth or server.auth
    if auth is not None:
        return USUAL_URI, auth
    raise DatabaseError(
        "There is no database to connect to. Run `siting db start` for a local one, or set "
        "NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD."
    )


def _split_credentials(uri: str) -> tuple[str, tuple[str, str] | None]:
    """Take user:password@ out of an address, so that no message can repeat it."""
    scheme, _, rest = uri.partition("://")
    credentials, at, address = rest.rpartition("@")
    uri = f"{scheme}://{address}"
    if not urlsplit(uri).hostname or urlsplit(uri).port == 0:
        raise ValueError("no host or port")
    user, _, password = credentials.partition(":")
    return uri, (unquote(user), unquote(password)) if at else None
