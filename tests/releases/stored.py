"""The folders that releases have left here: `format_1`, and one more for each later format."""

import json
import lzma
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Release:
    name: str

    @property
    def folder(self):
        return HERE / self.name

    @property
    def data_folder(self):
        return self.folder / "data-folder.tar.xz"

    @property
    def backup(self):
        return self.folder / "backup.zip"

    def read(self, record):
        packed = (self.folder / f"{record}.json.xz").read_bytes()
        return json.loads(lzma.decompress(packed))

    def write(self, record, content):
        text = json.dumps(content, indent=1)
        (self.folder / f"{record}.json.xz").write_bytes(lzma.compress(text.encode()))


RELEASES = [Release(folder.name) for folder in sorted(HERE.glob("format_*"))]
