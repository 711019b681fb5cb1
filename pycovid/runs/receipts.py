"""Finished results in an output folder, and whether they can be reused."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pycovid.files import replacing
from pycovid.runs.job import Outcome
from pycovid.runs.names import safe_name

PRIVATE = ".pycovid"


@dataclass(frozen=True)
class Receipts:
    """One receipt per location, written after its files and holding their checksums.

    A result counts only while its files match its receipt, so an interrupted write, an edit or a
    deletion leads to a rerun of that location and never to a wrong table.
    """

    folder: Path
    kind: str  # the command, so that several can share a folder

    def find(
        self, location: str, fingerprint: str | None = None, *, needing: list[str] | None = None
    ) -> Outcome | None:
        """The location's result, if it has any `fingerprint` given and its files are intact.

        `needing` names the files that must be intact; by default, all of them.
        """
        try:
            receipt = json.loads(self._receipt(location).read_text(encoding="utf-8"))
            if fingerprint is not None and receipt["fingerprint"] != fingerprint:
                return None
            for name in needing or receipt["files"]:
                if _checksum((self.folder / name).read_bytes()) != receipt["files"][name]:
                    return None
            return replace(_outcome(location, receipt), reused=True)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def keep(
        self, location: str, fingerprint: str, record: dict[str, Any], files: Mapping[str, bytes]
    ) -> Outcome:
        checksums = {name: _checksum(content) for name, content in files.items()}
        receipt = json.dumps(
            {"fingerprint": fingerprint, "record": record, "files": checksums}, default=_as_json
        )
        for name, content in files.items():
            with replacing(self.folder / name) as scratch:
                scratch.write_bytes(content)
        with replacing(self._receipt(location)) as scratch:
            scratch.write_text(receipt, encoding="utf-8")
        # Read back, so that a fresh result and a reused one have the same types.
        return _outcome(location, json.loads(receipt))

    def _receipt(self, location: str) -> Path:
        return self.folder / PRIVATE / self.kind / f"{safe_name(location)}.json"


def _outcome(location: str, receipt: dict[str, Any]) -> Outcome:
    record = receipt["record"]
    status, message = record.get("status", "ok"), record.get("message", "")
    return Outcome(location, status, message, record, tuple(receipt["files"]))


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _as_json(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
