"""Tracks from detections with no track id: gating, belief propagation, existence and clutter."""

from filters.association.tracker import (
    MOST_DETECTIONS,
    MOST_TRACKS,
    Learned,
    LimitError,
    Outcome,
    Tracker,
)

__all__ = ["MOST_DETECTIONS", "MOST_TRACKS", "Learned", "LimitError", "Outcome", "Tracker"]
