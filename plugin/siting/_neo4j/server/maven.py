"""The user's Maven settings: where jars are kept, and the mirror or proxy to use."""

import os
import re
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from urllib.parse import quote, urlsplit
from xml.etree import ElementTree

from jgo.config import GlobalSettings
from jgo.constants import MAVEN_CENTRAL_URL

from siting._model.errors import InputError


@dataclass(frozen=True)
class Settings:
    cache: Path
    url: str = MAVEN_CENTRAL_URL
    auth: tuple[str, str] | None = field(default=None, repr=False)
    proxies: dict[str, str] = field(default_factory=dict, repr=False)


def read_settings() -> Settings:
    """From ~/.m2/settings.xml. Proxies in the environment, such as HTTPS_PROXY, apply as well."""
    path, cache = Path.home() / ".m2" / "settings.xml", Path(GlobalSettings.load().repo_cache)
    if not path.is_file():
        return Settings(cache)
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, OSError) as error:
        raise InputError(f"{path} cannot be read: {error}. Correct it, or move it away.") from None

    def entries(kind: str) -> list[dict[str, str]]:
        return [_fields(entry) for entry in root.iterfind(f"./*/{{*}}{kind}")]

    mirrors = [one for one in entries("mirror") if "url" in one and _mirrors_central(one)]
    mirrors.sort(key=lambda one: one["mirrorOf"] != "central")
    mirror = mirrors[0] if mirrors else {"id": "central", "url": MAVEN_CENTRAL_URL}
    login = next((one for one in entries("server") if one.get("id") == mirror.get("id")), {})
    proxy = next((one for one in entries("proxy") if _applies(one, mirror["url"])), None)
    own_cache = None if "M2_REPO" in os.environ else _fields(root).get("localRepository")
    return Settings(
        Path(own_cache).expanduser() if own_cache else cache,
        mirror["url"].rstrip("/"),
        (login["username"], login.get("password", "")) if "username" in login else None,
        dict.fromkeys(("http", "https"), _address(proxy)) if proxy else {},
    )


def _fields(element: ElementTree.Element) -> dict[str, str]:
    def expanded(text: str) -> str:
        text = text.replace("${user.home}", str(Path.home()))
        return re.sub(r"\$\{env\.(\w+)\}", lambda name: os.environ.get(name[1], ""), text)

    texts = {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in element}
    return {name: expanded(text) for name, text in texts.items() if text}


def _mirrors_central(mirror: dict[str, str]) -> bool:
    covered = {one.strip() for one in mirror.get("mirrorOf", "").split(",")}
    return "!central" not in covered and not covered.isdisjoint({"central", "*", "external:*"})


def _applies(proxy: dict[str, str], url: str) -> bool:
    exempt = re.split(r"[|,]", proxy.get("nonProxyHosts", ""))
    is_exempt = any(fnmatch(urlsplit(url).hostname or "", one.strip()) for one in exempt)
    return "host" in proxy and proxy.get("active", "true") == "true" and not is_exempt


def _address(proxy: dict[str, str]) -> str:
    login = ":".join(
        quote(proxy[part], safe="") for part in ("username", "password") if part in proxy
    )
    return f"http://{login and login + '@'}{proxy['host']}:{proxy.get('port', 8080)}"
