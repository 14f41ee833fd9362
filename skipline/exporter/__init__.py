"""A law and its flight software as C99. Only the interfaces in c/ are written by hand."""
