"""Readers of what sensors speak: ASTERIX, NMEA with AIS, SBS and GPX, recorded or live."""

from service.feeds.options import FeedOptions
from service.feeds.recording import Feed, open_feed

__all__ = ["Feed", "FeedOptions", "open_feed"]
