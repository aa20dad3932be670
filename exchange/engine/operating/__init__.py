"""Running the venue: listings, settings, halts, mass cancels, the close and status."""
