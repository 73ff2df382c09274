"""One result in each of the three formats."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fekcal.records.writing import as_csv, as_json


class Output(NamedTuple):
    text: str
    rows: Sequence[Mapping[str, object]]
    document: Mapping[str, object]

    def as_format(self, name: str) -> str:
        return {"table": lambda: self.text, "csv": lambda: as_csv(self.rows), "json": lambda: as_json(self.document)}[
            name
        ]()
