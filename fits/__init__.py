"""From corridor data to a guidance law, and the laws that ship with Skipline."""
