"""The HTTP and WebSocket entrances. Routes read requests and write answers, and hold no logic."""
