"""Methods that turn the cloud of a tree into a rooted graph of branches."""

__all__: list[str] = []
