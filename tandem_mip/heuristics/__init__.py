"""Methods that only propose designs."""
