import logging
from pathlib import Path

import openpyxl
import pytest


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Make a file in the current folder: from text, bytes, or a dict of sheets and their rows."""
    monkeypatch.chdir(tmp_path)

    def make(content, name="in.csv"):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(name := name.replace(".csv", ".xlsx"))
        else:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return make


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "deap_hybrid")
    return caplog
