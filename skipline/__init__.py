"""Skipline: minimum-heat entry guidance."""
