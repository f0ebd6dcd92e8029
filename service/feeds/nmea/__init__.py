"""NMEA 0183: a GPS's own fixes, a marine radar's targets, and AIS."""
