"""How a service is run: each `serve` flag, or its STEADYTRACK_* variable."""

import re
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import parse_qs, unquote

from pydantic import BeforeValidator, Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

_DEFAULT_PORT = 8000
_TILE_URL = re.compile(r"(https?://[A-Za-z0-9.-]+(:\d+)?)?/(?!/)[!-~]*", re.ASCII)


def _split_at_commas(value: str | list[str]) -> list[str]:
    values = [value] if isinstance(value, str) else value
    return [part.strip() for item in values for part in item.split(",")]


Keys = Annotated[list[SecretStr], NoDecode, BeforeValidator(_split_at_commas)]
Names = Annotated[list[str], NoDecode, BeforeValidator(_split_at_commas)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="STEADYTRACK_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = Field(_DEFAULT_PORT, ge=0, le=65535)
    root_path: str = ""
    workers: int = Field(1, ge=1, le=256)
    data_dir: Path | None = None
    redis_url: SecretStr | None = None
    redis_password: SecretStr | None = None
    key_prefix: str = Field("steadytrack", pattern=r"^[\w.:-]+$")
    wait_replicas: int = Field(0, ge=0)
    cache_mb: int = Field(512, ge=0)
    api_key: Keys = Field(default_factory=list)
    read_key: Keys = Field(default_factory=list)
    no_auth: bool = False
    allow_host: Names = Field(default_factory=list)
    allow_origin: Names = Field(default_factory=list)
    tile_url: str | None = None
    tile_credit: str | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("port", mode="before")
    @classmethod
    def _not_a_link_to_a_service(cls, port: object) -> object:
        """Kubernetes and Docker links set NAME_PORT=tcp://… for a Service called steadytrack."""
        return _DEFAULT_PORT if str(port).startswith(("tcp://", "udp://", "sctp://")) else port

    @field_validator("root_path")
    @classmethod
    def _a_plain_path(cls, path: str) -> str:
        segments = [segment for segment in path.split("/") if segment]
        if not all(re.fullmatch(r"(?!\.+$)[\w.~@+-]+", each, re.ASCII) for each in segments):
            raise ValueError(
                "expected a path such as /tracking, of letters, digits and . _ ~ @ + -"
            )
        return "".join(f"/{segment}" for segment in segments)

    @field_validator("tile_url")
    @classmethod
    def _a_tile_template(cls, url: str | None) -> str | None:
        """Its origin goes into the console's content security policy."""
        if url and not (_TILE_URL.fullmatch(url) and all(f"{{{c}}}" in url for c in "zxy")):
            raise ValueError("expected http(s)://HOST/… or /PATH, with {z}, {x} and {y}")
        return url

    @field_validator("api_key", "read_key")
    @classmethod
    def _usable_in_a_header(cls, keys: list[SecretStr]) -> list[SecretStr]:
        for key in (key.get_secret_value() for key in keys):
            if not key or not all("!" <= character <= "~" for character in key):
                raise ValueError("a key is printable ASCII without spaces, and not empty")
        return keys

    @property
    def has_keys(self) -> bool:
        return bool(self.api_key or self.read_key)

    def secrets(self) -> list[str]:
        """What must never be logged."""
        found = [key.get_secret_value() for key in (*self.api_key, *self.read_key)]
        if self.redis_url:
            url = self.redis_url.get_secret_value()
            password = url.partition("://")[2].rpartition("@")[0].partition(":")[2]
            found += [password, unquote(password)]
            query = parse_qs(url.partition("?")[2])
            found += [text for name in query if name.endswith("password") for text in query[name]]
        if self.redis_password:
            found.append(self.redis_password.get_secret_value())
        return found
