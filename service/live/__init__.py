"""Carries estimates to WebSocket subscribers, each once and in order."""
