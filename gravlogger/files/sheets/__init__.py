"""Tables as people keep them, in text files and workbooks.

A ``Sheet`` gives rows of text. ``header`` finds the row that names the columns, ``gathering`` puts
the rows below it into a ``Frame``, which reads cells, and a module for each kind of table gives
them meaning. A row with no readable time or reading is skipped, another bad cell is left unknown
with a warning, and what could be read in two ways stops the import.
"""
