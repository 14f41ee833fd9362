"""Tests that an extremal is a minimum: report II.D and Appendix D."""
