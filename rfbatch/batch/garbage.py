"""When Python looks for garbage. A run makes many small objects that stay, and few cycles outside its tasks."""

import atexit
import gc


def collect_seldom() -> None:
    """For a process of our own, never for one that calls the API."""
    gc.set_threshold(1_000_000, 50, 50)
    atexit.register(gc.freeze)  # spares a last pass over all that pandas has loaded


def collect_recent() -> None:
    """Between two tasks: what the last one left is quick to find, and the next can use its memory."""
    gc.collect(0)
