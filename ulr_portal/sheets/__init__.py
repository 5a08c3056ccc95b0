"""One reader and one writer for every spreadsheet. Plain Python: no Django in here."""
