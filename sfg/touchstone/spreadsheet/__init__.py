"""The reader of tables with headings, as analysers export them. It starts in `reading`."""
