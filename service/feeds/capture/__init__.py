"""Packet captures: files to frames (`files`), and frames to what was sent (`packets`)."""
