"""From the readings of a link to gain and its uncertainty budget."""
