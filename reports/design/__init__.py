"""A station's design values and their warnings, which its page and its exports share."""
