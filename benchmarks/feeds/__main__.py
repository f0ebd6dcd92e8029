"""Feeds: how fast ASTERIX decodes, and what `listen` carries."""

from benchmarks.feeds.decoding import decoding
from benchmarks.feeds.listening import listening

decoding()
listening()
