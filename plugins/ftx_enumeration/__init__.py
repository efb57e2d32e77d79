"""Plain enumeration of small models."""
