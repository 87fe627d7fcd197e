"""How often intervals cover and tests err, in seeded simulations whose truth is known."""
