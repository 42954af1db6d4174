"""`rngtest streams`."""


def streams() -> None:
    """To be written."""
