"""Q-systems of twisted spin chains."""
