"""A design at work: loads released at random, and vehicles that serve them one by one."""
