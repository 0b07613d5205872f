"""Spares a process that treebench started the searches for garbage that find none."""

import atexit
import gc

# Python searches all objects whenever they have grown by a quarter, which importing libraries brings about again
# and again. This many searches of the young ones must come first: about a million new objects.
_YOUNG_SEARCHES = 150


def collect_seldom() -> None:
    youngest, young, _ = gc.get_threshold()
    gc.set_threshold(youngest, young, _YOUNG_SEARCHES)
    atexit.register(gc.freeze)  # or all are searched several times more on the way out
