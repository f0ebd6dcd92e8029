"""How a service is run: each `serve` flag, or its STEADYTRACK_* variable."""

from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import parse_qs, unquote

from pydantic import BeforeValidator, Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


def _split_at_commas(value: str | list[str]) -> list[str]:
    values = [value] if isinstance(value, str) else value
    return [part.strip() for item in values for part in item.split(",")]


Keys = Annotated[list[SecretStr], NoDecode, BeforeValidator(_split_at_commas)]
Names = Annotated[list[str], NoDecode, BeforeValidator(_split_at_commas)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="STEADYTRACK_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(1, ge=1, le=256)
    data_dir: Path | None = None
    redis_url: SecretStr | None = None
    key_prefix: str = Field("steadytrack", pattern=r"^[\w.:-]+$")
    wait_replicas: int = Field(0, ge=0)
    cache_mb: int = Field(256, ge=0)
    api_key: Keys = Field(default_factory=list)
    read_key: Keys = Field(default_factory=list)
    no_auth: bool = False
    allow_host: Names = Field(default_factory=list)
    allow_origin: Names = Field(default_factory=list)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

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
            found += parse_qs(url.partition("?")[2]).get("password", [])
        return found
