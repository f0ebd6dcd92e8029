"""What a --redis-url says: where to ask for the store, and how to connect."""

import re
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from redis.asyncio.connection import parse_url

Options = dict[str, Any]

_URL = re.compile(
    r"(?P<scheme>[\w+-]+)://(?P<login>[^/?#]*@)?(?P<hosts>[^/?#]*)(?P<path>[^?#]*)(?P<rest>.*)"
)
_SENTINEL_SCHEMES = {"redis+sentinel": "redis", "rediss+sentinel": "rediss"}
_SENTINEL_PORT = 26379
_PLACE = ("host", "port", "path")
# A URL is often shared with other programs. These options of theirs would resend a commit, put
# a PING's answer among a subscription's messages, or change the replies' types.
_IGNORED = (
    "decode_responses",
    "health_check_interval",
    "max_connections",
    "protocol",
    "retry_on_error",
    "retry_on_timeout",
    "socket_connect_timeout",
    "socket_timeout",
    "timeout",
)


class Location(NamedTuple):
    seeds: list[Options]  # each a host and port, or a path
    options: Options
    primary_name: str | None  # as Sentinels know it
    sentinel_login: Options | None


def parse_location(url: str) -> Location:
    """Raises ValueError, whose text may quote a piece of the password."""
    scheme, login, hosts, path, rest = _pieces(url)
    name, defaults = None, {}
    if "@" in path and scheme != "unix":
        raise ValueError("a password with a bare /")
    if scheme in _SENTINEL_SCHEMES:
        scheme, defaults = _SENTINEL_SCHEMES[scheme], {"port": _SENTINEL_PORT}
        name, _, database = path.removeprefix("/").partition("/")
        path = f"/{database}"
    each: list[Options] = [
        defaults | dict(parse_url(f"{scheme}://{login}{host}{path}{rest}"))
        for host in hosts.split(",")
    ]
    seeds = [{key: found[key] for key in _PLACE if key in found} for found in each]
    options = {key: value for key, value in each[0].items() if key not in _PLACE + _IGNORED}
    own = {key: options.pop(f"sentinel_{key}", None) for key in ("username", "password")}
    return Location(seeds, options, unquote(name or "") or None, own if own["password"] else None)


def with_password(url: str, password: str) -> str:
    """The URL with this password in place of any that it has. A bad URL is left as it is."""
    if not _URL.fullmatch(url):
        return url
    scheme, login, *rest = _pieces(url)
    user = login.removesuffix("@").partition(":")[0]
    return f"{scheme}://{user}:{quote(password, safe='')}@{''.join(rest)}"


def _pieces(url: str) -> tuple[str, ...]:
    if not (found := _URL.fullmatch(url)):
        raise ValueError("not a URL")
    scheme, *rest = found.groups("")
    return scheme.lower(), *rest
