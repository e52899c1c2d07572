"""The commented example files that ship with the package."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

from quakerose.errors import bad_input, suggest
from quakerose.files import PathLike, output_folder, write_text


def example_text(name: str) -> str:
    if name not in (known := list_examples()):
        raise bad_input(name, "there is no such example", suggest(name, known))
    return resources.files(__name__).joinpath(f"{name}.toml").read_text("utf-8")


def list_examples() -> dict[str, str]:
    """The name of each example, and what it is."""
    files = sorted(resources.files(__name__).iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): file.read_text("utf-8").partition("\n")[0].lstrip("# ")
        for file in files
        if file.name.endswith(".toml")
    }


def new(name: str, out: PathLike = ".") -> Path:
    """Write the example as `out/name.toml`. A file of that name that differs is never replaced."""
    text = example_text(name)
    path = output_folder(out) / f"{name}.toml"
    if path.exists() and (path.is_dir() or path.read_bytes() != text.encode()):
        raise bad_input(path, "this file exists and differs", "Move it, or choose another --out")
    return write_text(path, text)
