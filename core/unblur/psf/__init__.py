"""Point spread functions: one file for each family, and the fields in which they vary."""
