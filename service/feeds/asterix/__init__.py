"""ASTERIX: bytes to blocks (`framing`), to records (`records`), to rows (`reader`)."""
