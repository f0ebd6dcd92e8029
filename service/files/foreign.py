"""Know by its first bytes what is neither a table nor a feed, and say what to do with it."""

import re

_FROM_RECEIVER = "; dump1090 and readsb serve SBS, which is read, on port 30003"
_FORMS = {
    rb"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV, or unpack it",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    rb"\x1f\x8b": "compressed with gzip; unpack it first",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed, but not with gzip; unpack it",
    rb"PAR1": "a Parquet file; save it as CSV",
    rb"SQLite format 3": "an SQLite database; save a table as CSV",
    rb".{8}\.FIT": "a FIT file; save it as GPX",
    rb"\x1a[123].{9,42}\x1a[123]": "Mode S in the Beast format" + _FROM_RECEIVER,
    rb"[*@][0-9A-Fa-f]{4,40};\s": "raw Mode S in the AVR format" + _FROM_RECEIVER,
    rb"\xb5b[\x01\x02\x05\x06\x0a\x0d]": "u-blox's binary format; have the receiver send NMEA",
    rb"\W{0,9}<(\?xml|kml|TrainingCenter)": "XML, but not GPX; save it as GPX or CSV",
    rb'\W{0,9}\{.{0,200}"type"\s*:\s*"FeatureCollection"': "GeoJSON; save it as CSV or GPX",
}
_PATTERNS = {re.compile(pattern, re.DOTALL): what for pattern, what in _FORMS.items()}


def foreign_form(head: bytes) -> str | None:
    return next((what for pattern, what in _PATTERNS.items() if pattern.match(head)), None)
