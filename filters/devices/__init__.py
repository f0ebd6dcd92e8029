"""What real devices do to their measurements, undone before the adaptive kernel sees them."""
