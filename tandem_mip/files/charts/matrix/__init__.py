"""From-to matrices."""
