"""Build the installable plugin in the given folder."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
# The folder inside must be a Python identifier, whatever the checkout is called.
FOLDER = "shakewise"
CONTENT = (
    "metadata.txt",
    "__init__.py",
    "LICENSE",
    "README.md",
    "core/**/*.py",
    "plugin/**/*.py",
    "resources/*/*",
    "docs/**/*.*",
)


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{FOLDER}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(path for pattern in CONTENT for path in ROOT.glob(pattern)):
            archive.write(path, f"{FOLDER}/{path.relative_to(ROOT).as_posix()}")
    return target


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1]).absolute()))
