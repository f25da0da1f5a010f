"""The Node-Capacitated Clique (Section 1.1): nodes, messages, limits, coins and events."""
