"""From symbolic equations to cached machine code."""
