"""The law of Scharmack and Ward (1966), section III.C: polynomials at stations of equal range."""
