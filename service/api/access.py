"""Who is let in: holders of a key or, where there are none, anyone but a foreign web page."""

import hashlib
import hmac
import ipaddress
from enum import Enum, auto
from functools import lru_cache
from urllib.parse import unquote_to_bytes

from starlette.types import Scope

from service.runtime.settings import Settings
from service.schemas.problems import Problem, shown

BEARER = "bearer"
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_PROBES = ("/healthz", "/readyz")


class Role(Enum):
    READER = auto()
    WRITER = auto()


def read_only() -> Problem:
    return Problem(403, "Authorization: got a read-only key, expected one that may write")


class Access:
    def __init__(self, settings: Settings) -> None:
        # Digests have one length, so a comparison's time says nothing of a key's.
        roles = ((settings.read_key, Role.READER), (settings.api_key, Role.WRITER))
        self._keys = [
            (_digest(key.get_secret_value().encode()), role) for keys, role in roles for key in keys
        ]
        self._hosts = frozenset(host.lower() for host in (settings.host, *settings.allow_host))
        self._origins = {origin.lower().rstrip("/") for origin in settings.allow_origin}

    def role(self, scope: Scope) -> Role:
        """What the request may do. Raises its refusal."""
        headers: dict[bytes, bytes] = dict(scope["headers"])
        path = scope["path"]
        if not self._keys:
            if path not in _PROBES:
                self._refuse_foreign_pages(headers.get(b"host"), headers.get(b"origin"))
            return Role.WRITER
        if not path.startswith(("/v1", "/metrics")):
            return Role.READER
        role = self._role_of_keys(_offered_keys(scope, headers))
        if role is Role.READER and scope.get("method", "GET") not in _SAFE_METHODS:
            raise read_only()
        return role

    def _role_of_keys(self, offered: list[bytes]) -> Role:
        role = None
        for digest in map(_digest, offered):
            for known, its_role in self._keys:
                if hmac.compare_digest(digest, known):
                    role = its_role
        if role is None:
            got = "a key that is not known" if offered else "no key"
            raise Problem(401, f"Authorization: got {got}, expected `Bearer KEY`")
        return role

    def _refuse_foreign_pages(self, host: bytes | None, origin: bytes | None) -> None:
        # A page whose own name is made to resolve to this machine passes the Origin check.
        if host is not None and not _is_allowed_host(host, self._hosts):
            raise Problem(
                403,
                f"Host: got {shown(host.decode('latin-1'))}, expected localhost or an IP address, "
                "since this service has no key; allow the name with --allow-host",
            )
        if origin is None or (host and origin.lower().partition(b"://")[2] == host.lower()):
            return
        page = origin.decode("latin-1")
        if not self._origins & {page.lower(), "*"}:
            raise Problem(
                403,
                f"Origin: got {shown(page)}, expected this service's own, since it has no key; "
                "allow the page with --allow-origin",
            )


def chosen_subprotocol(offered: list[str]) -> str | None:
    """A browser that offers subprotocols fails unless one is chosen."""
    return next((name for name in offered if name.lower() == BEARER), next(iter(offered), None))


def _offered_keys(scope: Scope, headers: dict[bytes, bytes]) -> list[bytes]:
    scheme, _, key = headers.get(b"authorization", b"").partition(b" ")
    offered = [key.strip()] if scheme.lower() == BEARER.encode() else []
    # Two: "bearer" and a key. A long list would be many guesses for the price of one.
    for name in scope.get("subprotocols", [])[:2]:
        key_text = name.removeprefix(f"{BEARER}.")
        # A subprotocol cannot hold "/" or "=", so such a key comes percent-encoded.
        offered += {name.encode(), key_text.encode(), unquote_to_bytes(key_text)}
    return offered


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()


@lru_cache(maxsize=64)
def _is_allowed_host(header: bytes, allowed: frozenset[str]) -> bool:
    host = header.decode("latin-1").lower()
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    if name == "localhost" or name.endswith(".localhost") or allowed & {name, host, "*"}:
        return True
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
