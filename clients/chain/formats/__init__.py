"""Each kind of file, turned into sheets of rows of text."""
