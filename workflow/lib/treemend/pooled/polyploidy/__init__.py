"""Find whole-genome duplications and hybrids, and test them against events that come one by one."""
