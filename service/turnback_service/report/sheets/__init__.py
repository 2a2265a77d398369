"""The tables of a report, which the page shows and `--tables` writes."""
