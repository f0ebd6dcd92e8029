"""`listen`: a live feed, decoded and queued on one thread and sent to a service on another."""
