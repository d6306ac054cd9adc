"""Workbooks for tests, written by openpyxl."""

import zipfile

import openpyxl


def write_workbook(path, change=None, **sheets):
    """Each sheet is a list of rows. `change` is given the first sheet before the workbook is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(path)
    return path


def rewrite_archive(path, old="", new="", added=None):
    """Replaces a text in the files of an archive, and adds files by name."""
    with zipfile.ZipFile(path) as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in text for text in texts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in ({name: text.replace(old, new) for name, text in texts.items()} | (added or {})).items():
            archive.writestr(name, text)
