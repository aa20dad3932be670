"""Measurements of the engine alone, with no journal and no sockets."""
