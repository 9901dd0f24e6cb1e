"""The instances that ship with the package. All are of our own making."""

from pathlib import Path

_FOLDER = Path(__file__).parent / "data"

# What `bench compare` takes when it is given nothing: quick for every default method.
DEFAULT_SET = ("random5", "gap6", "grid9", "unit12", "random15", "grid18")


def bundled_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.iterdir())}
