"""Folders of records: grouping their files, and an index of their measures."""
