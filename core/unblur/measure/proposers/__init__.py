"""One file for each shape of blur: what it is, and how a candidate of it is proposed."""
