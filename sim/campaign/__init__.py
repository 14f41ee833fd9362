"""Laws flown through the same cases: one in a study, several in a comparison. It knows no vehicle."""
