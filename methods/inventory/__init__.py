"""Methods that find and measure the trees of a plot scanned from the ground."""

__all__: list[str] = []
