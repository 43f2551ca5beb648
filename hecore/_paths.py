"""Where the course that ships with the library is."""

from pathlib import Path


def bundled_course() -> Path:
    """The folder that holds ``notebooks/``, ``data/`` and ``site/``.

    A wheel carries them inside the package; in a checkout they stand beside it.
    """
    package = Path(__file__).resolve().parent
    inside = package / "_course"
    return inside if inside.is_dir() else package.parent
