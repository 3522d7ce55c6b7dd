"""Copies the licences of the crates that slicecheck is built from into a folder."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

NOTICES = ("LICEN", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main(folder: Path) -> None:
    tree = cargo("tree", "--workspace", "--edges=normal", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version=1", "--filter-platform=host-tuple"))
    index = []
    for crate in metadata["packages"]:
        if crate["source"] is None or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        name = f"{crate['name']}-{crate['version']}"
        index.append(f"{name}\t{crate['license']}\t{crate['repository'] or ''}\n")
        for file in Path(crate["manifest_path"]).parent.iterdir():
            if file.is_file() and file.name.upper().startswith(NOTICES):
                (folder / name).mkdir(exist_ok=True)
                shutil.copyfile(file, folder / name / file.name)
    (folder / "crates.tsv").write_text("".join(index))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
