"""The files that rpnc reads and writes besides programs: tables, rawfiles, PDFs and pictures."""
