def compare() -> None:
    """Compare."""


def falsify() -> None:
    """Falsify."""
