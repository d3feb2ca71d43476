"""The search for the best cover of the stations by listed loops."""
