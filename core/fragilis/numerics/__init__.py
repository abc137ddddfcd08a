"""Arrays and the normal distribution."""
