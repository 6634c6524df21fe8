"""The proven front, by one MILP for each limit on the deficit."""
