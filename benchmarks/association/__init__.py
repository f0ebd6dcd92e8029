"""How well, and how fast, tracks are made from detections with no track id."""
