"""The Lua scripts in lua/, by the digest that EVALSHA takes."""

from hashlib import sha1
from importlib.resources import files

SOURCES: dict[bytes | int, bytes] = {}


def script(name: str, **steps: bytes) -> bytes:
    """`steps` are other scripts, which this one calls as functions of their KEYS and ARGV."""
    folder = files(__package__) / "lua"
    source = b"".join(
        b"local function %s(KEYS, ARGV)\n%s\nend\n" % (step.encode(), SOURCES[digest])
        for step, digest in steps.items()
    )
    source += (folder / "common.lua").read_bytes() + (folder / f"{name}.lua").read_bytes()
    digest = sha1(source, usedforsecurity=False).hexdigest().encode()
    SOURCES[digest] = source
    return digest


COMMIT = script("commit")
STAGE = script("stage")
COPY = script("copy")
READ = script("read")
DELETE = script("delete")
FORGET = script("forget")
