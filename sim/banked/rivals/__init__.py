"""The laws that a fitted one is compared with, built for a mission."""
