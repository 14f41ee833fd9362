"""Readers for the files that users bring: density tables and entry lists."""
