"""From Python formulas to C99: a function for each formula, with its names and comments.

It covers what onboard formulas use: arithmetic on numbers, named tuples, tuples of fixed length, tables, `if`
and `for` over a range. Anything else raises `Untranslatable`, so the C cannot silently differ.
"""
