"""The zip package around an xlsx or xlsb workbook."""

from xml.etree import ElementTree
from zipfile import ZipFile


def read_part(archive: ZipFile, name: str) -> bytes:
    """A part, or nothing if it is absent. Writers differ in the case and slashes of its name."""
    for part in archive.namelist():
        if part.replace("\\", "/").lower() == name.lower():
            return archive.read(part)
    return b""


def related_parts(archive: ZipFile, workbook: str) -> dict[str, str]:
    """The names of the parts that the workbook refers to, by the id of the relation."""
    relations = ElementTree.fromstring(read_part(archive, f"xl/_rels/{workbook}.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    return {
        key: target.lstrip("/") if target.startswith(("/", "xl/")) else f"xl/{target}"
        for key, target in targets.items()
    }
