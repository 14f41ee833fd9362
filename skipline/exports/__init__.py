"""A law and its flight software as C99. The sources in c/ are the same for every law; the rest is generated."""
