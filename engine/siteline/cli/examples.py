"""`siteline examples`: the bundled files, for those who have no checkout to find them in."""

from pathlib import Path

from siteline.api.files import write_file
from siteline.model.errors import InputError, counted, listing
from siteline.scenarios.examples import example_files


def run(folder: Path) -> None:
    """Nothing is overwritten, since people edit these files to try their own figures."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made ({error.strerror}). Choose another place.") from None
    there = [file.name for file in example_files() if (folder / file.name).exists()]
    missing = [file for file in example_files() if file.name not in there]
    for file in missing:
        write_file(folder / file.name, file.read_bytes())
    print(f"Copied {counted(len(missing), 'file')} to {folder}.")
    if there:
        print(f"Already there, and not replaced: {listing(there)}.")
