"""The live console at `/` and the API browser at `/docs`, served without the internet."""

from service.console.routes import mount_console

__all__ = ["mount_console"]
