"""Methods that find the trees of an airborne or UAV scan."""

__all__: list[str] = []
