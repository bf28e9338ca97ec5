"""The problem files that are installed with the package."""

from pathlib import Path

from derive.errors import InputError, suggestion

FOLDER = Path(__file__).parents[1] / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def example_file(name: str) -> Path:
    if name not in (names := example_names()):
        raise InputError(
            f"there is no example {name}.{suggestion(name, names)} "
            f"The examples are {', '.join(names)}."
        )
    return FOLDER / f"{name}.toml"
