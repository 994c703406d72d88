import csv
import json

import pytest


class Examples:
    """The papers' tables and worked examples."""

    def __init__(self, folder):
        self._folder = folder

    def rows(self, name):
        with (self._folder / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def expected(self, name):
        """Each quantity's recomputed value, with its tolerance."""
        results = json.loads((self._folder / f"{name}.json").read_text("utf-8"))["results"]
        return {
            row["quantity"]: pytest.approx(row["recomputed"], abs=row["tol"]) for row in results
        }


@pytest.fixture
def examples(shared):
    return Examples(shared / "notes" / "examples")
