"""The laws that a fitted one is compared with."""
