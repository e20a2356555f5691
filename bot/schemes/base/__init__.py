"""The protocol that a scheme follows, and the values that it builds on."""
