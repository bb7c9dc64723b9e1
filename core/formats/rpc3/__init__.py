"""RPC III time histories."""
