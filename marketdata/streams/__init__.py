"""`/ws/market/`: each web process reads a change once, encodes it once, and fans it out to its sockets."""
