"""Trackers through the service: their accuracy, their speed, and their part in the fault run."""
