"""The links of a KML to others that came with it, as in a KMZ. Nothing else that a link names is ever opened."""

import posixpath
from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

from defusedxml import ElementTree

from siteline.files.reading.archives import ending_of
from siteline.files.reading.kml import link_target, parse_kml
from siteline.files.reading.text import decode
from siteline.files.source import Choices, Upload
from siteline.model.errors import listing
from siteline.model.notices import Notice, note, reading


def with_links_followed(files: Sequence[Upload], choices: Choices, notes: list[Notice]) -> Sequence[Upload]:
    """The files, with the main KML holding those that it links to, each once. `layer` may name the main one."""
    kmls = {file.name.lower(): file for file in files if ending_of(file.name) == ".kml"}
    linking = [file for file in kmls.values() if b"NetworkLink" in file.data]
    chosen = kmls.get((choices.layer or "").lower())
    main = chosen or min(linking, key=lambda file: file.name.lower() != "doc.kml", default=None)
    if main is None or main not in linking:
        return files

    def parsed(file: Upload) -> Any:
        return parse_kml(decode(file, choices, notes)[0], file.name)

    whole = parsed(main)
    queue, seen = [(main, whole)], {main.name}
    for file, root in queue:  # it grows as links are found
        for link in root.findall(".//{*}NetworkLink"):
            path = unquote(link_target(link)).replace("\\", "/").partition("#")[0].lower()
            beside = posixpath.join(posixpath.dirname(file.name.lower()), path)
            if target := kmls.get(posixpath.normpath(beside)) or kmls.get(posixpath.normpath(path)):
                link.clear()
                link.tag = "Followed"
                if target.name not in seen:
                    seen.add(target.name)
                    queue.append((target, parsed(target)))
    whole.extend(root for _, root in queue[1:])
    if linked := [file.name for file, _ in queue[1:]]:
        notes.append(
            note(
                "links_followed",
                f"{main.name} links to {listing(linked)}, and all were read together. To read one alone, name it.",
                *(reading("layer", name, f"Read '{name}'") for name in linked),
            )
        )
    merged = Upload(main.name, ElementTree.tostring(whole))  # in ASCII, so that any encoding reads it
    return [merged if file is main else file for file in files if chosen or file.name not in linked]
