"""The compiled parts of the problems. They take checked arrays, and trust them."""
