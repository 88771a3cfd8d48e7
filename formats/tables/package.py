"""The zip archive inside an xlsx or ods file."""

from collections.abc import Iterable
from copy import copy
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from asfiled.domain.errors import Refusal
from asfiled.domain.limits import WORKBOOK_BYTES, WORKBOOK_PARTS
from asfiled.language import tr


class Package:
    """Parts by name, in lower case."""

    def __init__(self, data: bytes) -> None:
        if data.count(b"PK\x01\x02") > WORKBOOK_PARTS:
            raise Refusal(
                tr("The workbook has over {limit:,} parts.", limit=WORKBOOK_PARTS),
                tr("Save only the sheets needed."),
            )
        self._archive = ZipFile(BytesIO(data))
        members = self._archive.infolist()
        self.parts = {member.filename.replace("\\", "/").lower(): member for member in members}
        if len(self.parts) < len(members):
            raise BadZipFile("two parts share a name")
        if sum(member.file_size for member in members) > WORKBOOK_BYTES:
            cause = tr("The workbook unpacks to over {limit} MB.", limit=WORKBOOK_BYTES >> 20)
            raise Refusal(cause, tr("Save only the sheets needed."))

    def read(self, name: str) -> bytes:
        """Return a part, or nothing if there is none. One that is larger than it declares fails."""
        if name not in self.parts:
            return b""
        declared = self.parts[name]
        if declared.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise BadZipFile("a part is packed in a way that spreadsheets do not use")
        member = copy(declared)
        member.file_size += 1
        with self._archive.open(member) as part:
            data = part.read(member.file_size)
        if len(data) != declared.file_size:
            raise BadZipFile("a part is not of the size that it declares")
        return data

    def repacked(self, names: Iterable[str]) -> BytesIO:
        """Return a sound archive of these parts alone. Filed workbooks have headers that calamine rejects."""
        packed = BytesIO()
        with ZipFile(packed, "w") as archive:
            for name in self.parts.keys() & set(names):
                archive.writestr(self.parts[name].filename, self.read(name))
        packed.seek(0)
        return packed
