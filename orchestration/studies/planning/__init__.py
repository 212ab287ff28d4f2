"""What the demand and reservoir studies share, and the rows that they give."""
