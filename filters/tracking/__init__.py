"""One target's measurements, through the filter of a configuration."""
