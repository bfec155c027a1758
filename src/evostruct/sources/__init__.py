"""The book's pages as files, and the parameters that they declare, read without Jupyter."""
